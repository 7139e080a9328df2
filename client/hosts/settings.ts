import * as vscode from 'vscode';
import type { z } from 'zod';
import type { Connection } from '../../core/hosts/remote/session';
import { readSetting } from '../settings';
import { settings, type cluster } from './schema';

export type ClusterSettings = z.output<typeof cluster>;

const CLUSTERS = 'remote.clusters';

/** The clusters that are set up. Those of a workspace count only once it is trusted. */
export function configuredClusters(): Map<string, ClusterSettings> {
  if (vscode.workspace.isTrusted) return new Map(Object.entries(readSetting(settings, CLUSTERS)));
  const usersOwn = vscode.workspace.getConfiguration('trellis').inspect(CLUSTERS)?.globalValue;
  return new Map(Object.entries(settings[CLUSTERS].safeParse(usersOwn).data ?? {}));
}

/** An experiment's host need not be set up; then the defaults hold. */
export function clusterSettings(name: string): ClusterSettings {
  return configuredClusters().get(name) ?? {};
}

export function connectionOf(name: string | null): Connection {
  const { transport, setup } = name === null ? {} : clusterSettings(name);
  return { sshConfig: readSetting(settings, 'remote.sshConfig') || undefined, transport, setup };
}

export function extraUploads(configFile: string): string[] {
  return readSetting(settings, 'remote.upload', vscode.Uri.file(configFile));
}

/** Writes one cluster, or removes it: in the workspace's settings if they have it, since they win, else in the user's. */
export async function saveCluster(name: string, value: ClusterSettings | undefined): Promise<void> {
  const configuration = vscode.workspace.getConfiguration('trellis');
  const { globalValue, workspaceValue = {} } = configuration.inspect<object>(CLUSTERS) ?? {};
  const isShared = value !== undefined && vscode.workspace.isTrusted && Object.hasOwn(workspaceValue, name);
  const all = { ...(isShared ? workspaceValue : globalValue), [name]: value };
  const entries = Object.entries(all).filter(([, entry]) => entry !== undefined);
  const { Workspace, Global } = vscode.ConfigurationTarget;
  const clusters = entries.length > 0 ? Object.fromEntries(entries) : undefined;
  await configuration.update(CLUSTERS, clusters, isShared ? Workspace : Global);
}
