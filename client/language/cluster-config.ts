// The active cluster's configuration files, as documents that cannot be edited.
import { posix } from 'node:path';
import * as vscode from 'vscode';
import { readConfigFiles, type ConfigFile } from '../../core/language/config-files';
import { CLUSTER_FILES } from '../../core/language/messages';
import type { ClusterMonitor } from '../cluster/activate';
import { reportError, requireTrust, withProgress } from '../commands';
import { CONFIG_SCHEME } from './documents';
import type { LanguageServer } from './server';

/** No SSH host has this name. */
const HERE = 'this machine';

/** A file's URI has the name of its host for its first folder. */
export class ClusterConfig {
  private readonly byHost = new Map<string, readonly ConfigFile[]>();

  constructor(
    private readonly server: LanguageServer,
    private readonly cluster: ClusterMonitor,
    private readonly changed: vscode.EventEmitter<vscode.Uri>,
  ) {}

  /** Reads the files anew, and opens the one that the user picks. */
  async open(): Promise<void> {
    requireTrust();
    const host = this.cluster.hosts.active ?? HERE;
    const files = await withProgress('Reading the configuration', () => this.read(host, true));
    const items = files.map(({ path }) => ({
      label: posix.basename(path),
      description: posix.dirname(path),
      path,
    }));
    const picked = await vscode.window.showQuickPick(items, {
      title: `Configuration Files on ${host}`,
      placeHolder: 'They open read-only',
    });
    if (picked) await vscode.window.showTextDocument(uriOf(host, picked.path));
  }

  async textOf(uri: vscode.Uri): Promise<string> {
    const [, host = ''] = uri.path.split('/');
    const files = this.byHost.get(host) ?? (await this.read(host, false));
    const file = files.find(({ path }) => uriOf(host, path).path === uri.path);
    return file?.text ?? '# This file is no longer part of the configuration.\n';
  }

  /** A server that has restarted knows none of them. */
  async resend(): Promise<void> {
    for (const [host, files] of this.byHost) {
      const texts = files.map(({ path, text }) => ({ uri: uriOf(host, path).toString(), text }));
      await this.server.request(CLUSTER_FILES, { mount: uriOf(host, '/').toString(), files: texts });
    }
  }

  private async read(host: string, interactive: boolean): Promise<readonly ConfigFile[]> {
    const files = await readConfigFiles(await this.cluster.connect(host === HERE ? null : host, interactive));
    // The checks follow the cluster's release once it has been read.
    if (interactive) await this.cluster.current().catch(reportError);
    this.byHost.set(host, files);
    await this.resend();
    for (const { path } of files) this.changed.fire(uriOf(host, path));
    return files;
  }
}

function uriOf(host: string, path: string): vscode.Uri {
  return vscode.Uri.from({ scheme: CONFIG_SCHEME, path: `/${host}${path}` });
}
