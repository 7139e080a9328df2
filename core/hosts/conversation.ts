// A command that is talked to while it runs, such as a shell or a debug adapter.
import { once } from 'node:events';
import { constants } from 'node:os';
import type { Command, Host, RunOptions } from './host';
import { environment } from './local-process';
import { HAS_PROCESS_GROUPS, killGroup } from './processes';
import { startHelper } from './remote/handshake';
import { isRemote } from './remote/host';
import { Link } from './remote/link';
import { HEARTBEAT_MS, type Order } from './remote/protocol';
import { startProgram } from './start-program';

/** Longer than a link may be silent before it counts as lost. */
export const LEASE_SECONDS = 60;

export type TerminalSize = readonly [columns: number, rows: number];

export interface ConversationOptions extends Pick<RunOptions, 'cwd' | 'env' | 'unsetEnv'> {
  /** Runs it on a terminal, where all that it prints is stdout. */
  readonly terminal?: TerminalSize;
  /** The host hangs up by itself once it has not heard from us for so long: a lost link may never say so. */
  readonly leaseSeconds?: number;
  /** The command is held back while much of its output waits for these promises. */
  readonly onOutput: (data: Buffer, from: 'stdout' | 'stderr') => void | Promise<void>;
}

export interface Conversation {
  /** The exit status, with 128 added to a signal. Rejects if it cannot start, or the link is lost. */
  readonly ended: Promise<number>;
  write(data: string | Uint8Array): void;
  endInput(): void;
  resize(size: TerminalSize): void;
  /** Sends SIGHUP, as closing a terminal does. */
  hangUp(): void;
}

export async function converse(
  host: Host,
  command: Command,
  options: ConversationOptions,
): Promise<Conversation> {
  if (isRemote(host)) return overLink(await host.link(), command, options);
  if (!options.terminal) return overPipes(command, options);
  // Node cannot make a terminal, but the helper can.
  const link = await linkToThisMachine();
  const conversation = overLink(link, command, { ...options, leaseSeconds: undefined });
  return { ...conversation, ended: conversation.ended.finally(() => link.close()) };
}

function overLink(link: Link, command: Command, options: ConversationOptions): Conversation {
  const {
    cwd = null,
    env = {},
    unsetEnv: unset = [],
    terminal: size = null,
    leaseSeconds: lease = null,
  } = options;
  const { answer, feed } = link.stream({ command, cwd, env, unset, size, lease }, (data, from) => {
    void Promise.resolve(options.onOutput(data, from)).then(() => feed({ taken: data.length }));
  });
  const order = (what: Order) => () => feed(what);
  const renewal = setInterval(order({}), HEARTBEAT_MS);
  return {
    ended: answer.finally(() => clearInterval(renewal)),
    write: (data) => feed({}, data),
    endInput: order({ end: true }),
    resize: (next) => feed({ size: next }),
    hangUp: order({ hangUp: true }),
  };
}

async function overPipes(command: Command, options: ConversationOptions): Promise<Conversation> {
  const child = startProgram(command, {
    cwd: options.cwd,
    env: environment(options),
    detached: HAS_PROCESS_GROUPS,
  });
  await once(child, 'spawn');
  // Its end is reported by `ended`.
  child.stdin?.on('error', () => undefined);
  for (const from of ['stdout', 'stderr'] as const) {
    child[from]?.on('data', (data: Buffer) => {
      child[from]?.pause();
      void Promise.resolve(options.onOutput(data, from)).then(() => child[from]?.resume());
    });
  }
  return {
    ended: new Promise((resolve) => {
      child.once('close', (code, signal) => resolve(code ?? 128 + (signal ? constants.signals[signal] : 0)));
    }),
    write: (data) => void child.stdin?.write(data),
    endInput: () => void child.stdin?.end(),
    resize: () => undefined,
    hangUp() {
      if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
      if (HAS_PROCESS_GROUPS) process.kill(-child.pid, 'SIGHUP');
      else killGroup(child.pid);
    },
  };
}

async function linkToThisMachine(): Promise<Link> {
  const name = 'this machine';
  const child = startProgram(['sh', '-s'], { detached: true });
  await once(child, 'spawn');
  const { stdin, stdout, stderr } = child;
  if (!stdin || !stdout || !stderr) throw new Error('The shell has no pipes.');
  const close = () => void stdin.on('error', () => undefined).end();
  const channel = {
    stdin,
    stdout,
    stderr,
    ended: once(child, 'close').then(() => null),
    close,
    destroy: close,
  };
  return new Link(name, await startHelper(name, channel, null), channel);
}
