import { CancelledError, type UserError } from '../../errors';
import { plural } from '../../text/plural';
import { LoginError, OutOfReachError, RefusedError } from './errors';

/** Each step of a login may take this long. The time that the user takes to answer does not count. */
export const LOGIN_TIMEOUT_MS = 60_000;

/** After an instruction, such as to approve the login in a browser, the wait is the user's. */
const ACTION_TIMEOUT_MS = 5 * 60_000;
/** A banner is shown with the next question, or when the login stands still for this long after it. */
const STANDSTILL_MS = 2000;

/** How a login talks to the user. Its text is the server's own, and a dismissal throws `CancelledError`. */
export interface Prompts {
  /** Absent where nobody can answer. `signal` aborts when the answer is no longer of use. */
  readonly ask?: (question: Question, signal: AbortSignal) => Promise<string>;
  readonly trust?: (key: UnknownHostKey, signal: AbortSignal) => Promise<boolean>;
  /** Something that needs no answer, such as a device code. It is of use until the login has `ended`. */
  tell(host: string, text: string, login: Pick<Login, 'ended' | 'abort'>): void;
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
  /** How many other keys the user has accepted for the name. */
  readonly others?: number;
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
  private announceEnd: () => void = () => undefined;
  readonly ended = new Promise<void>((resolve) => (this.announceEnd = resolve));
  /** What hosts have said and the user has not been shown. Null once the last of them has let us in. */
  private unshown: string | null = '';
  private standstill: NodeJS.Timeout | undefined;
  private readonly stop = new AbortController();
  private readonly typed = new Map<string, string>();
  private readonly recalled = new Set<string>();
  /** Asked for more than once: one answer was wrong, or was a code under the same prompt. */
  private readonly doubtful = new Set<string>();
  private deadline: NodeJS.Timeout | undefined;
  private patienceMs = LOGIN_TIMEOUT_MS;
  private over = false;
  private overdue: () => UserError;

  constructor(
    private readonly name: string,
    private prompts: Prompts | undefined,
    private readonly secrets?: Secrets,
  ) {
    this.overdue = () =>
      new OutOfReachError(
        `The login to ${name} did not finish within ${this.patienceMs / 1000} s.`,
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

  /** Gives a login that began in the background somebody to talk to. */
  attend(prompts: Prompts | undefined): void {
    this.prompts ??= prompts;
    if (this.askedUser) this.show(this.name);
  }

  /** Takes what a host says during the login. */
  hear(host: string, text: string, kind: 'instruction' | 'banner'): void {
    if (this.unshown === null || !text.trim()) return;
    this.unshown += `${text.replaceAll('\r', '').trimEnd()}\n`;
    clearTimeout(this.standstill);
    if (kind === 'instruction') {
      this.askedUser = true;
      this.show(host);
    } else {
      this.standstill = setTimeout(() => this.show(host), STANDSTILL_MS);
    }
  }

  /** Starts the deadline afresh, once logged in. `overdue` explains it if the step takes too long. */
  beginStep(overdue: () => UserError): void {
    this.unshown = null;
    this.patienceMs = LOGIN_TIMEOUT_MS;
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
    const instructions = [this.takeUnshown(), question.instructions].filter(Boolean).join('\n');
    const answer = await this.withUser(
      nobody,
      this.prompts?.ask?.({ ...question, instructions }, this.signal),
    );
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
    const trusted = await this.withUser(nobody, this.prompts?.trust?.(key, this.signal));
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

  private show(host: string): void {
    if (!this.unshown) return;
    const text = this.unshown.trim();
    if (!this.prompts) {
      const reason = `${host} says "${text.replace(/\s+/g, ' ')}", and nobody was there to see it.`;
      if (this.askedUser) this.overdue = () => new LoginError(reason, 'Connect by hand.');
      return;
    }
    this.prompts.tell(host, this.takeUnshown(), this);
    if (this.askedUser || text.includes('://')) this.patienceMs = ACTION_TIMEOUT_MS;
    // There is no deadline while a question is open.
    if (this.deadline) this.startDeadline();
  }

  private takeUnshown(): string {
    const text = this.unshown?.trim() ?? '';
    this.unshown &&= '';
    return text;
  }

  private async withUser<T>(nobody: LoginError, answer: Promise<T> | undefined): Promise<T> {
    if (!answer) throw nobody;
    this.askedUser = true;
    clearTimeout(this.deadline);
    this.deadline = undefined;
    try {
      return await answer;
    } finally {
      this.startDeadline();
    }
  }

  private startDeadline(): void {
    clearTimeout(this.deadline);
    if (!this.over) this.deadline = setTimeout(() => this.abort(this.overdue()), this.patienceMs);
  }

  private finish(): void {
    this.over = true;
    this.unshown = null;
    this.announceEnd();
    clearTimeout(this.standstill);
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

/** What to tell the user of a key, beside its fingerprint. */
export function describeOthers({ others = 0 }: UnknownHostKey): string {
  if (others === 0) return '';
  return `You have accepted ${plural(others, 'other key')} for this name. It may lead to several login nodes, or someone may be intercepting the connection.`;
}
