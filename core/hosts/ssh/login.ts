import { CancelledError, type UserError } from '../../errors';
import { LoginError, OutOfReachError, RefusedError } from './errors';

/** Each step of a login may take this long. The time that the user takes to answer does not count. */
export const LOGIN_TIMEOUT_MS = 60_000;

/** How a login talks to the user. Its text is the server's own, and a dismissal throws `CancelledError`. */
export interface Prompts {
  /** `signal` aborts when the answer is no longer of use. */
  ask(question: Question, signal: AbortSignal): Promise<string>;
  trust(key: UnknownHostKey, signal: AbortSignal): Promise<boolean>;
  /** Something that needs no answer, such as "touch your security key". */
  tell(host: string, text: string): void;
}

export interface Question {
  readonly host: string;
  readonly text: string;
  /** What the server said before asking, such as a menu of second factors. */
  readonly instructions?: string;
  readonly echo?: boolean;
}

export interface UnknownHostKey {
  readonly host: string;
  readonly type: string;
  readonly fingerprint: string;
}

/** Passwords and passphrases that the user chose to keep, by a description such as "password of me@host". */
export interface Secrets {
  get(id: string): Promise<string | undefined>;
  /** Called with a typed secret that has worked. It is kept only if the user then asks for that. */
  offer(id: string, secret: string): void;
  forget(id: string): Promise<void>;
}

/** One attempt to log in: its questions, its deadline, and what becomes of the secrets that it used. */
export class Login {
  askedUser = false;
  private readonly stop = new AbortController();
  private readonly typed = new Map<string, string>();
  private readonly recalled = new Set<string>();
  /** Asked for more than once: one answer was wrong, or was a code under the same prompt. */
  private readonly doubtful = new Set<string>();
  private deadline: NodeJS.Timeout | undefined;
  private over = false;
  private overdue: () => UserError;

  constructor(
    name: string,
    public prompts: Prompts | undefined,
    private readonly secrets?: Secrets,
  ) {
    this.overdue = () =>
      new OutOfReachError(
        `The login to ${name} did not finish within ${LOGIN_TIMEOUT_MS / 1000} s.`,
        `Check the network, and that "ssh ${name} sh -c true" ends by itself.`,
      );
    this.startDeadline();
  }

  /** Aborts when the attempt has failed, so that a transport can let go of all it holds. */
  get signal(): AbortSignal {
    return this.stop.signal;
  }

  /** Fails the attempt from outside the flow of control, such as a callback. The first reason stands. */
  abort(reason: unknown): void {
    if (!this.over) this.stop.abort(reason);
  }

  /** Starts the deadline afresh. `overdue` explains it if the step takes too long. */
  beginStep(overdue: () => UserError): void {
    this.overdue = overdue;
    this.startDeadline();
  }

  /** `work`, unless the attempt is aborted first. */
  guard<T>(work: Promise<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const fail = () => reject(this.signal.reason as Error);
      if (this.signal.aborted) fail();
      this.signal.addEventListener('abort', fail);
      work.then(resolve, reject).finally(() => this.signal.removeEventListener('abort', fail));
    });
  }

  /** `secretId` names an answer that stays the same, which a one-time code does not. */
  async ask(question: Question, secretId?: string): Promise<string> {
    if (secretId !== undefined && (this.recalled.has(secretId) || this.typed.has(secretId))) {
      this.doubtful.add(secretId);
      await this.secrets?.forget(secretId);
    } else if (secretId !== undefined) {
      const kept = await this.secrets?.get(secretId);
      if (kept !== undefined) {
        this.recalled.add(secretId);
        return kept;
      }
    }
    const nobody = new LoginError(
      `${question.host} asks "${question.text.trim()}", and Trellis may not prompt now.`,
      'Connect by hand (in a terminal, for the command line), or add a key to your SSH agent.',
    );
    const answer = await this.withUser(nobody, (prompts) => prompts.ask(question, this.signal));
    if (secretId !== undefined) this.typed.set(secretId, answer);
    return answer;
  }

  /** Returns only if the user trusts the key. */
  async confirmHostKey(key: UnknownHostKey): Promise<void> {
    const nobody = new LoginError(
      `The host key of ${key.host} is not known: ${key.type} ${key.fingerprint}.`,
      'Connect once by hand (in a terminal, for the command line) to check and accept it.',
    );
    const { askedUser } = this;
    const trusted = await this.withUser(nobody, (prompts) => prompts.trust(key, this.signal));
    if (!trusted) throw new CancelledError();
    // The next login will not ask this again.
    this.askedUser = askedUser;
  }

  succeed(): void {
    this.finish();
    for (const [id, secret] of this.typed) if (!this.doubtful.has(id)) this.secrets?.offer(id, secret);
    this.typed.clear();
  }

  async fail(error: unknown): Promise<void> {
    this.abort(error);
    this.finish();
    this.typed.clear();
    // Which answer was wrong is not told, and a stale password must not be sent again and again.
    if (error instanceof RefusedError) for (const id of this.recalled) await this.secrets?.forget(id);
  }

  private async withUser<T>(nobody: LoginError, ask: (prompts: Prompts) => Promise<T>): Promise<T> {
    if (!this.prompts) throw nobody;
    this.askedUser = true;
    clearTimeout(this.deadline);
    try {
      return await ask(this.prompts);
    } finally {
      this.startDeadline();
    }
  }

  private startDeadline(): void {
    clearTimeout(this.deadline);
    if (!this.over) this.deadline = setTimeout(() => this.abort(this.overdue()), LOGIN_TIMEOUT_MS);
  }

  private finish(): void {
    this.over = true;
    clearTimeout(this.deadline);
  }
}

export function passwordId(user: string, host: string): string {
  return `password of ${user}@${host}`;
}

export function passphraseId(file: string): string {
  return `passphrase of ${file}`;
}

/** Whether a server's own prompt asks for the lasting password, and not for a code or a new password. */
export function asksForPassword(prompt: string): boolean {
  return /^\s*password( for \S+)?:?\s*$/i.test(prompt);
}
