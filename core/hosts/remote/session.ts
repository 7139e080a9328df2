import { CancelledError, isCancellation, UserError } from '../../errors';
import type { Channel, Transport } from '../ssh/channel';
import { LoginError } from '../ssh/errors';
import { Login, type Prompts, type Secrets } from '../ssh/login';
import { startHelper } from './handshake';
import { remoteHost, type RemoteHost } from './host';
import { Link } from './link';

const FIRST_RETRY_MS = 1000;
const LONGEST_RETRY_MS = 5 * 60_000;

/** How a host is reached. */
export interface Connection {
  /** Instead of ~/.ssh/config and the system's. */
  readonly sshConfig?: string;
  readonly transport?: Transport;
  /** Runs in the login shell, once a login. */
  readonly setup?: string;
}

export interface SessionOptions extends Connection {
  /** A host of the SSH config, or `user@host:port`. */
  readonly name: string;
  /** Absent where nobody can be asked. */
  readonly prompts?: Prompts;
  readonly secrets?: Secrets;
  /** Whether a lost link is reason enough to ask for a password again, as it is in a terminal. */
  readonly promptsUnasked?: boolean;
  readonly onChange?: (state: SessionState) => void;
}

export type SessionState =
  | { readonly kind: 'idle' | 'connecting' | 'connected' }
  /** Out of reach. The first request after `retryAt` tries again. */
  | { readonly kind: 'lost'; readonly error: UserError; readonly retryAt: number }
  /** Nothing is tried until the user acts: failed logins get accounts locked. */
  | { readonly kind: 'needs-user'; readonly error: UserError };

/** The one login to a host, made again with back-off when it is lost. */
export class Session {
  readonly host: RemoteHost;
  state: SessionState = { kind: 'idle' };
  private live: Link | undefined;
  private attempt: { readonly login: Login; readonly link: Promise<Link> } | undefined;
  private failures = 0;

  constructor(private options: SessionOptions) {
    this.host = remoteHost(
      options.name,
      () => this.connect({ interactive: false }),
      () => this.close(),
    );
  }

  /** An `interactive` call tries at once and may prompt. Any other respects the back-off. */
  async connect({ interactive }: { interactive: boolean }): Promise<Link> {
    if (this.live) return this.live;
    const prompts = interactive || this.options.promptsUnasked ? this.options.prompts : undefined;
    if (this.attempt) {
      this.attempt.login.attend(prompts);
    } else {
      const { state } = this;
      const waiting = state.kind === 'needs-user' || (state.kind === 'lost' && Date.now() < state.retryAt);
      if (waiting && !interactive) throw state.error;
      const login = new Login(this.options.name, prompts, this.options.secrets);
      this.attempt = { login, link: this.logIn(login) };
      this.change({ kind: 'connecting' });
    }
    return this.attempt.link;
  }

  /** Takes other settings. If they differ, the next request logs in anew. */
  reconfigure({ sshConfig, transport, setup }: Connection): void {
    const { options } = this;
    if (sshConfig === options.sshConfig && transport === options.transport && setup === options.setup) return;
    this.options = { ...options, sshConfig, transport, setup };
    this.hangUp();
    this.change({ kind: 'idle' });
  }

  /** Ends the login, or the attempt at one. */
  close(): void {
    this.hangUp();
    this.awaitUser(`${this.options.name} is disconnected.`);
  }

  private hangUp(): void {
    this.attempt?.login.abort(new CancelledError());
    this.attempt = undefined;
    this.live?.close();
    this.live = undefined;
  }

  private async logIn(login: Login): Promise<Link> {
    const { name, setup = '' } = this.options;
    let channel: Channel | undefined;
    try {
      channel = await login.guard(openChannel(this.options, login));
      const machine = await login.guard(startHelper(name, channel, setup, login));
      login.signal.throwIfAborted();
      login.succeed();
      this.attempt = undefined;
      return this.adopt(new Link(name, machine, channel), login);
    } catch (error) {
      channel?.destroy();
      await login.fail(error);
      // After `close`, the state is no longer this attempt's to set.
      if (this.attempt?.login === login) this.noteFailure(error, login);
      throw error;
    }
  }

  private noteFailure(error: unknown, { askedUser }: Login): void {
    this.attempt = undefined;
    if (!(error instanceof UserError)) {
      this.awaitUser(
        `The login to ${this.options.name} ${isCancellation(error) ? 'was cancelled' : 'failed'}.`,
      );
    } else if (error instanceof LoginError || askedUser) {
      this.change({ kind: 'needs-user', error });
    } else {
      this.backOff(error);
    }
  }

  private adopt(link: Link, { askedUser }: Login): Link {
    const since = Date.now();
    this.live = link;
    this.change({ kind: 'connected' });
    void link.ended.then((error) => {
      if (!error) return;
      this.live = undefined;
      // A host that drops each link at once must not be hammered.
      if (Date.now() - since > FIRST_RETRY_MS * 2 ** this.failures) this.failures = 0;
      if (askedUser && !this.options.promptsUnasked) this.awaitUser(error.reason);
      else this.backOff(error);
    });
    return link;
  }

  private backOff(error: UserError): void {
    const delay = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.failures);
    if (delay < LONGEST_RETRY_MS) this.failures++;
    this.change({ kind: 'lost', error, retryAt: Date.now() + delay });
  }

  private awaitUser(reason: string): void {
    this.change({ kind: 'needs-user', error: new LoginError(reason, 'Connect again to go on.') });
  }

  private change(state: SessionState): void {
    this.state = state;
    this.options.onChange?.(state);
  }
}

async function openChannel({ name, sshConfig, transport }: SessionOptions, login: Login): Promise<Channel> {
  return transport === 'openssh'
    ? (await import('../ssh/openssh')).openWithOpenssh(name, sshConfig, login)
    : (await import('../ssh/ssh2')).openWithSsh2(name, sshConfig, login);
}
