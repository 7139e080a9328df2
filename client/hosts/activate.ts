import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import { localSite } from '../../core/hosts/local-site';
import type { Site } from '../../core/hosts/site';
import { registerCommand, requireTrust, showNotice } from '../commands';
import { activateDiagnose } from '../diagnose/activate';
import type { ExperimentRef, ExperimentTracker } from '../experiments/api';
import { connectByHand } from './by-hand';
import { removeCluster, switchCluster } from './choose';
import { Clusters } from './clusters';
import { uriOfFile, type Log } from './file-uri';
import { activateFiles } from './open-file';
import { clusterSettings, configuredClusters, connectionOf, extraUploads } from './settings';
import { showStatusBar } from './status-bar';

/** The machines that the user works on. A host's name is null for this machine. */
export interface Hosts {
  /** The cluster that the views show and that new runs go to. */
  readonly active: string | null;
  readonly onDidChangeActive: vscode.Event<string | null>;
  /** Fires at each login, so that what went stale without a link can be read again at once. */
  readonly onDidConnect: vscode.Event<string>;
  /** Why a host is offline, from when its link is lost until the next login. */
  readonly outageOf: (name: string | null) => UserError | undefined;
  readonly onDidChangeLink: vscode.Event<unknown>;
  /**
   * The session's one link to a host; callers never close it. Only a call that the user's own action caused
   * is `interactive`, and may prompt. Throws a UserError in an untrusted workspace or when the host is out of reach.
   */
  connect(name: string | null, options: { interactive: boolean }): Promise<Host>;
  /** Says that an experiment names a host. Only the user's own can vouch for one that is not set up. */
  noteExperiment(name: string | null, experiment: ExperimentRef): void;
  /** What an experiment stores so that the command line can reach its host: see `Experiment.connection`. */
  connectionOf(name: string | null): Record<string, string>;
  /** Where the project of a config runs on a host. It connects interactively. */
  site(name: string | null, configFile: string): Promise<Site>;
  /** The URI under which a host's file opens in the editor. */
  uriOf(name: string | null, path: string): vscode.Uri;
  /** Opens a host's file. A log, and any file of another machine, is read-only and followed as it grows. */
  open(name: string | null, path: string, log?: Log): Promise<void>;
}

export function activateHosts(context: vscode.ExtensionContext): Hosts {
  const clusters = new Clusters(context);
  context.subscriptions.push(clusters, showStatusBar(clusters));
  registerCommands(context, clusters);
  activateDiagnose(context, clusters);

  const namedBy: [name: string | null, experiment: ExperimentRef][] = [];
  const connect: Hosts['connect'] = async (name, options) => {
    requireTrust();
    if (name === null) return localHost;
    if (clusters.stateOf(name).kind === 'idle' && !configuredClusters().has(name)) {
      const experiments = namedBy.flatMap(([host, experiment]) => (host === name ? experiment : []));
      await (await import('./strangers')).requireOwnHost(name, experiments, options.interactive);
    }
    return options.interactive ? connectByHand(clusters, name) : clusters.connect(name, options);
  };
  return {
    get active() {
      return clusters.active;
    },
    onDidChangeActive: clusters.onDidChangeActive,
    onDidConnect: (listener, thisArgument, disposables) =>
      clusters.onDidChangeState(
        (name) => {
          if (name !== null && clusters.stateOf(name).kind === 'connected') listener.call(thisArgument, name);
        },
        undefined,
        disposables,
      ),
    outageOf: (name) => (name === null ? undefined : clusters.outages.get(name)),
    onDidChangeLink: clusters.onDidChangeState,
    connect,
    noteExperiment: (name, experiment) => void namedBy.push([name, experiment]),
    connectionOf(name) {
      const entries = name === null ? [] : Object.entries(connectionOf(name));
      return Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== undefined));
    },
    site: (name, configFile) => siteOf(clusters, name, configFile),
    uriOf: (host, path) => (host === null ? vscode.Uri.file(path) : uriOfFile({ host, path })),
    open: activateFiles(context, connect),
  };
}

/** Apart from the rest, because experiments need the hosts first. */
export function activateDownloads(
  context: vscode.ExtensionContext,
  hosts: Hosts,
  tracker: ExperimentTracker,
): void {
  registerCommand(context, 'trellis.downloadResults', async (...rows) =>
    (await import('./download-results')).downloadResults(hosts, tracker, rows),
  );
}

function registerCommands(context: vscode.ExtensionContext, clusters: Clusters): void {
  const commands = {
    addCluster: async () => (await import('./add-cluster')).addCluster(clusters),
    switchCluster: () => switchCluster(clusters),
    removeCluster: () => removeCluster(clusters),
    async connect() {
      if (clusters.active !== null) await connectByHand(clusters, clusters.active);
    },
    disconnect() {
      if (clusters.active !== null) clusters.disconnect(clusters.active);
    },
    async forgetPasswords() {
      await clusters.secrets.forgetAll();
      void showNotice('info', 'Trellis has forgotten all passwords and passphrases.');
    },
  };
  for (const [id, handler] of Object.entries(commands)) registerCommand(context, `trellis.${id}`, handler);
}

async function siteOf(clusters: Clusters, name: string | null, configFile: string): Promise<Site> {
  requireTrust();
  if (name === null) return localSite(dirname(configFile));
  const host = await connectByHand(clusters, name);
  const { remoteSite } = await import('../../core/hosts/remote/site');
  const { remoteFolder } = clusterSettings(name);
  return remoteSite(host, dirname(configFile), { remoteFolder, uploads: extraUploads(configFile) });
}
