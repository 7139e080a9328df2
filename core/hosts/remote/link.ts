import { CancelledError, messageOf, UserError } from '../../errors';
import type { Channel } from '../ssh/channel';
import { LinkLostError } from '../ssh/errors';
import {
  frameHead,
  frameReader,
  HEARTBEAT_MS,
  type Failure,
  type Machine,
  type Operations,
  type Order,
  type ReplyHeader,
} from './protocol';

/** After this many missed heartbeats the link counts as lost. */
export const MAX_MISSED_HEARTBEATS = 3;
/** More requests wait their turn: each is a thread on the login node. */
const MAX_OPEN_REQUESTS = 32;
/** How long a cancelled request waits to hear that its work has stopped. */
const CANCEL_GRACE_MS = 2000;

export interface CallOptions {
  readonly body?: string | Uint8Array;
  readonly signal?: AbortSignal;
  readonly onProgress?: (fraction?: number) => void;
}

export interface Answer<T> {
  readonly result: T;
  readonly body: Buffer;
}

/** The host refused to do something with a file. Like a system error, it has a `code`. */
export class RemoteError extends UserError {
  constructor(
    host: string,
    readonly code: string,
    readonly words: string,
    readonly path: string | null,
  ) {
    super(`On ${host}: ${words}${path === null ? '' : `: ${path}`}.`, 'Mend that there, then try again.');
  }
}

type OutputListener = (data: Buffer, from: 'stdout' | 'stderr') => void;

interface OpenRequest {
  readonly onOutput?: OutputListener;
  readonly settle: (outcome: Answer<unknown> | Error) => void;
  readonly onProgress?: (fraction?: number) => void;
}

/** Concurrent requests to the helper over one channel. A link that has ended is never used again. */
export class Link {
  /** Resolves with the reason; null when we closed it. */
  readonly ended: Promise<LinkLostError | null>;
  private announceEnd: (reason: LinkLostError | null) => void = () => undefined;
  private failure: Error | undefined;
  private readonly open = new Map<number, OpenRequest>();
  private readonly waiting: (() => void)[] = [];
  private freeSlots = MAX_OPEN_REQUESTS;
  private lastId = 0;
  private missedHeartbeats = 0;
  private readonly watchdog: NodeJS.Timeout;

  constructor(
    readonly name: string,
    readonly machine: Machine,
    private readonly channel: Channel,
  ) {
    this.ended = new Promise((resolve) => (this.announceEnd = resolve));
    const read = frameReader((header, body) => this.receive(header, body));
    channel.stdout.on('data', (chunk: Buffer) => {
      this.missedHeartbeats = 0;
      try {
        read(chunk);
      } catch (error) {
        this.lose(messageOf(error));
      }
    });
    channel.stdout.resume();
    void channel.ended.then(() => this.lose('the connection closed'));
    // Ticks are counted instead of time, so that this machine's own sleep is not held against the link.
    this.watchdog = setInterval(() => {
      if (++this.missedHeartbeats > MAX_MISSED_HEARTBEATS) this.lose('it stopped answering');
    }, HEARTBEAT_MS).unref();
  }

  /** Sends a request once. After a {@link LinkLostError} it may or may not have taken effect. */
  async call<K extends keyof Operations>(
    operation: K,
    request: Parameters<Operations[K]>[0],
    options: CallOptions = {},
  ): Promise<Answer<ReturnType<Operations[K]>>> {
    if (this.freeSlots > 0) this.freeSlots--;
    else await new Promise<void>((resume) => this.waiting.push(resume));
    try {
      return (await this.exchange(operation, request, options)) as Answer<ReturnType<Operations[K]>>;
    } finally {
      const next = this.waiting.shift();
      if (next) next();
      else this.freeSlots++;
    }
  }

  /** Starts a command to talk to. It takes no turn among the requests, since it may last for hours. */
  stream(
    request: Parameters<Operations['stream']>[0],
    onOutput: OutputListener,
  ): { answer: Promise<number>; feed: (order: Order, input?: string | Uint8Array) => void } {
    const answer = this.exchange('stream', request, { onOutput }).then(({ result }) => result as number);
    const id = this.lastId;
    return {
      answer,
      feed: (order, input = '') => {
        if (this.open.has(id)) this.send({ id, operation: 'feed', arguments: order }, input);
      },
    };
  }

  close(): void {
    if (!this.end(new CancelledError())) return;
    this.channel.close();
    this.announceEnd(null);
  }

  private lose(why: string): void {
    const error = new LinkLostError(this.name, why);
    if (!this.end(error)) return;
    this.channel.destroy();
    this.announceEnd(error);
  }

  private end(failure: Error): boolean {
    if (this.failure) return false;
    this.failure = failure;
    clearInterval(this.watchdog);
    for (const request of this.open.values()) request.settle(failure);
    return true;
  }

  private exchange(
    operation: string,
    request: object,
    options: CallOptions & { onOutput?: OutputListener },
  ): Promise<Answer<unknown>> {
    const { signal, onProgress, onOutput, body = '' } = options;
    if (signal?.aborted) throw new CancelledError();
    if (this.failure) throw this.failure;
    const id = ++this.lastId;
    return new Promise((resolve, reject) => {
      let grace: NodeJS.Timeout | undefined;
      const settle: OpenRequest['settle'] = (outcome) => {
        this.open.delete(id);
        clearTimeout(grace);
        signal?.removeEventListener('abort', cancel);
        if (signal?.aborted) reject(new CancelledError());
        else if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      };
      const cancel = () => {
        this.send({ id, operation: 'cancel' }, '');
        grace = setTimeout(settle, CANCEL_GRACE_MS, new CancelledError());
      };
      signal?.addEventListener('abort', cancel);
      this.open.set(id, { settle, onProgress, onOutput });
      this.send({ id, operation, arguments: request }, body);
    });
  }

  private send(header: object, body: string | Uint8Array): void {
    const bytes = typeof body === 'string' ? Buffer.from(body) : body;
    this.channel.stdin.write(Buffer.concat([frameHead(header, bytes.length), bytes]));
  }

  private receive({ id, result, error, progress, output }: ReplyHeader, body: Buffer): void {
    const request = id === undefined ? undefined : this.open.get(id);
    if (progress !== undefined) request?.onProgress?.(progress ?? undefined);
    else if (output !== undefined) request?.onOutput?.(body, output === 1 ? 'stdout' : 'stderr');
    else request?.settle(error ? this.errorOf(error) : { result, body });
  }

  private errorOf({ code, message, path }: Failure): Error {
    if (code === null) return new Error(`The helper on ${this.name} failed: ${message}`);
    return new RemoteError(this.name, code, message, path ?? null);
  }
}
