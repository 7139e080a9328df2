import * as vscode from 'vscode';
import { messageOf, type UserError } from '../../core/errors';
import type { RemoteHost } from '../../core/hosts/remote/host';
import type { Session, SessionState } from '../../core/hosts/remote/session';
import { requireTrust } from '../commands';
import { log } from '../log';
import { editorPrompts } from './prompts';
import { SavedSecrets } from './secrets';
import { configuredClusters, connectionOf } from './settings';

const ACTIVE_KEY = 'activeHost';

/** Which cluster is active, and the one login to each. */
export class Clusters implements vscode.Disposable {
  readonly secrets: SavedSecrets;
  active: string | null;
  /** Why hosts are offline. An entry outlasts the attempts to log in again. */
  readonly outages = new Map<string, UserError>();
  private readonly activeChanged = new vscode.EventEmitter<string | null>();
  private readonly stateChanged = new vscode.EventEmitter<string | null>();
  private readonly sessions = new Map<string, Session>();
  private readonly listeners: vscode.Disposable[];
  private retry: NodeJS.Timeout | undefined;

  readonly onDidChangeActive = this.activeChanged.event;
  /** With the host whose link changed, or null when the list of clusters did. */
  readonly onDidChangeState = this.stateChanged.event;

  constructor(private readonly context: vscode.ExtensionContext) {
    this.secrets = new SavedSecrets(context);
    this.active = this.chosen();
    this.listeners = [
      vscode.workspace.onDidChangeConfiguration((event) => {
        if (event.affectsConfiguration('trellis.remote')) this.takeSettings();
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.takeSettings()),
    ];
  }

  stateOf(name: string): SessionState {
    return this.sessions.get(name)?.state ?? { kind: 'idle' };
  }

  /** `signal` gives up a login that is under way. */
  async connect(name: string, options: { interactive: boolean; signal?: AbortSignal }): Promise<RemoteHost> {
    requireTrust();
    const session = await this.sessionOf(name);
    const giveUp = () => session.close();
    options.signal?.addEventListener('abort', giveUp);
    try {
      const isNew = session.state.kind !== 'connected';
      await session.connect(options);
      if (isNew) {
        const { noteOwnConnection } = await import('../../core/hosts/remote/own-connections');
        await noteOwnConnection(name, connectionOf(name));
      }
      return session.host;
    } finally {
      options.signal?.removeEventListener('abort', giveUp);
    }
  }

  disconnect(name: string): void {
    this.sessions.get(name)?.close();
  }

  /** A workspace keeps its own choice; a new one starts with the choice made last. */
  async activate(name: string | null): Promise<void> {
    const { workspaceState, globalState } = this.context;
    await Promise.all([workspaceState.update(ACTIVE_KEY, name), globalState.update(ACTIVE_KEY, name)]);
    this.takeSettings();
  }

  dispose(): void {
    for (const session of this.sessions.values()) session.close();
    clearTimeout(this.retry);
    for (const owned of [...this.listeners, this.activeChanged, this.stateChanged]) owned.dispose();
  }

  private chosen(): string | null {
    const { workspaceState, globalState } = this.context;
    const name = workspaceState.get<string | null>(ACTIVE_KEY, globalState.get(ACTIVE_KEY, null));
    return name !== null && configuredClusters().has(name) ? name : null;
  }

  private takeSettings(): void {
    for (const [name, session] of this.sessions) session.reconfigure(connectionOf(name));
    const before = this.active;
    this.active = this.chosen();
    if (this.active !== before) this.activeChanged.fire(this.active);
    this.stateChanged.fire(null);
  }

  private async sessionOf(name: string): Promise<Session> {
    const { Session } = await import('../../core/hosts/remote/session');
    const onChange = (state: SessionState) => this.noteState(name, state);
    const session =
      this.sessions.get(name) ??
      new Session({ name, prompts: editorPrompts, secrets: this.secrets, onChange });
    this.sessions.set(name, session);
    session.reconfigure(connectionOf(name));
    return session;
  }

  private noteState(name: string, state: SessionState): void {
    if ('error' in state) log().warn(messageOf(state.error));
    else if (state.kind === 'connected') log().info(`Logged in to ${name}.`);
    if ('error' in state) this.outages.set(name, state.error);
    else if (state.kind !== 'connecting') this.outages.delete(name);
    if (name === this.active) {
      clearTimeout(this.retry);
      if (state.kind === 'lost')
        this.retry = setTimeout(() => this.reconnect(name), state.retryAt - Date.now() + 10);
    }
    this.stateChanged.fire(name);
  }

  private reconnect(name: string): void {
    // A failure becomes the next state, which is logged and shown.
    if (name === this.active) this.connect(name, { interactive: false }).catch(() => undefined);
  }
}
