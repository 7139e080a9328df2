import ssh2, {
  type AnyAuthMethod,
  type IdentityCallback,
  type ParsedKey,
  type Prompt,
  type SignCallback,
  type SigningRequestOptions,
} from 'ssh2';
import type { Identity } from './agent';
import type { Destination } from './destination';
import { NeedsOpensshError, RefusedError, type LoginError } from './errors';
import { identitiesOf } from './identities';
import { asksForPassword, passwordId, type Login } from './login';

/** Chooses ssh2's next way to log in to one host. Nothing that was refused is tried or asked again. */
export class Authentication {
  private readonly identities: AsyncGenerator<Identity>;
  private readonly unusable: Set<string>;
  private readonly tried = new Set<string>();
  private offered: readonly string[] = [];
  private signed = false;
  private answered = false;

  constructor(
    private readonly destination: Destination,
    private readonly login: Login,
  ) {
    this.unusable = new Set(destination.beyondSsh2.login);
    this.identities = identitiesOf(destination, login, this.unusable);
  }

  /** `offered` and `partial` are the host's reply to the last attempt. Throws when nothing is left. */
  async next(offered: readonly string[] | null, partial: boolean | null): Promise<AnyAuthMethod> {
    const { alias: host, user: username, hostname, methods, kerberos } = this.destination;
    // ssh2 keeps the reply to an agent's signature to itself, and `none` makes the host repeat it.
    if (offered === null || this.signed) {
      this.signed = false;
      return { type: 'none', username };
    }
    if (this.answered && !partial) throw this.refusal();
    // A host may ask for the same method twice, once for the password and once for a code.
    if (partial) this.tried.clear();
    this.answered = false;
    this.offered = offered;
    const gssapi = offered.filter((method) => method.startsWith('gssapi')).length;
    if (gssapi > 0 && (kerberos || gssapi === offered.length)) this.unusable.add('Kerberos');
    for (const method of methods.filter((name) => offered.includes(name) && !this.tried.has(name))) {
      if (method === 'publickey') {
        const identity = await this.identities.next();
        if (!identity.done) return { type: 'agent', username, agent: this.agentFor(identity.value) };
        continue;
      }
      this.tried.add(method);
      if (method === 'keyboard-interactive') return this.keyboardInteractive();
      const question = { host, text: `Password for ${username}@${hostname}:`, instructions: this.preamble() };
      const password = await this.login.ask(question, passwordId(username, hostname));
      this.answered = true;
      return { type: 'password', username, password };
    }
    throw this.refusal();
  }

  refusal(): LoginError {
    const { alias, user } = this.destination;
    if (this.unusable.size > 0 && !this.answered) return new NeedsOpensshError(alias, [...this.unusable]);
    return new RefusedError(
      `${alias} refused the login as ${user}; it accepts ${this.offered.join(', ') || 'nothing'}.`,
      this.answered
        ? 'Connect again to retype your answers.'
        : `Check User and IdentityFile in your SSH config. If "ssh ${alias}" works, use the transport "openssh".`,
    );
  }

  private agentFor(identity: Identity): OneKeyAgent {
    return new OneKeyAgent(identity.publicKey, (data, options, done) => {
      this.signed = true;
      identity.sign(data, options).then(
        (signature) => done(null, signature),
        (error: unknown) => this.login.abort(error),
      );
    });
  }

  private keyboardInteractive(): AnyAuthMethod {
    return {
      type: 'keyboard-interactive',
      username: this.destination.user,
      prompt: (title, instructions, _language, prompts, finish) => {
        this.answerRound([this.preamble(), title, instructions].filter(Boolean).join('\n'), prompts)
          .then(finish)
          .catch((error: unknown) => this.login.abort(error));
      },
    };
  }

  private async answerRound(instructions: string, prompts: readonly Prompt[]): Promise<string[]> {
    const { alias: host, user, hostname } = this.destination;
    const answers: string[] = [];
    for (const { prompt: text, echo } of prompts) {
      const secretId = asksForPassword(text) ? passwordId(user, hostname) : undefined;
      answers.push(await this.login.ask({ host, text, instructions, echo }, secretId));
      instructions = '';
    }
    this.answered ||= prompts.length > 0;
    return answers;
  }

  /** Said before the first question: how the questions might have been avoided. */
  private preamble(): string {
    if (this.unusable.size === 0 || this.login.askedUser) return '';
    const lacking = [...this.unusable].join(', ');
    return `The built-in SSH client lacks ${lacking}; the transport "openssh" may not need to ask.`;
  }
}

/** An agent is the only way to give ssh2 a key that signs asynchronously. */
class OneKeyAgent extends ssh2.BaseAgent<ParsedKey> {
  constructor(
    private readonly key: ParsedKey,
    private readonly signer: (data: Buffer, options: SigningRequestOptions, done: SignCallback) => void,
  ) {
    super();
  }

  getIdentities(done: IdentityCallback<ParsedKey>): void {
    done(null, [this.key]);
  }

  sign(
    _key: ParsedKey,
    data: Buffer,
    options: SigningRequestOptions | SignCallback,
    done?: SignCallback,
  ): void {
    if (typeof options === 'function') this.signer(data, {}, options);
    else if (done) this.signer(data, options, done);
  }
}
