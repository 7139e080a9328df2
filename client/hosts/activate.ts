import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import { localSite } from '../../core/hosts/local-site';
import type { Site } from '../../core/hosts/site';
import { requireTrust } from '../commands';

/** The machines that the user works on. A host's name is null for this machine. */
export interface Hosts {
  /** The cluster that the views show and that new runs go to. */
  readonly active: string | null;
  readonly onDidChangeActive: vscode.Event<string | null>;
  /**
   * The session's one link to a host; callers never close it. Only a call that the user's own action caused
   * is `interactive`, and may prompt. Throws a UserError in an untrusted workspace or when the host is out of reach.
   */
  connect(name: string | null, options: { interactive: boolean }): Promise<Host>;
  /** Where the project of a config runs on a host. It connects interactively. */
  site(name: string | null, configFile: string): Promise<Site>;
  /** The URI under which a host's file opens in the editor. */
  uriOf(name: string | null, path: string): vscode.Uri;
  /** Opens a host's file, such as a run's output, and follows it as it grows. */
  open(name: string | null, path: string): Promise<void>;
}

export function activateHosts(_context: vscode.ExtensionContext): Hosts {
  return {
    active: null,
    onDidChangeActive: new vscode.EventEmitter<string | null>().event,
    connect() {
      requireTrust();
      return Promise.resolve(localHost);
    },
    site: (_name, configFile) => Promise.resolve(localSite(dirname(configFile))),
    uriOf: (_name, path) => vscode.Uri.file(path),
    async open(_name, path) {
      await vscode.window.showTextDocument(vscode.Uri.file(path));
    },
  };
}
