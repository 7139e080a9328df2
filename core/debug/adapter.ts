// The debug adapter of a staged run: from the wait in the queue to its end.
import { once } from 'node:events';
import { createServer, type Socket } from 'node:net';
import { CancelledError, UserError } from '../errors';
import { converse, LEASE_SECONDS, type Conversation } from '../hosts/conversation';
import type { Command, Host } from '../hosts/host';
import { QUERY_OPTIONS } from '../slurm/commands';
import { OUTSIDE_ANY_JOB } from '../slurm/interactive';
import { explainReason } from '../slurm/reasons';
import { formatFromNow, parseMoment } from '../slurm/time';
import type { Task } from '../task';
import {
  frame,
  GREETING_MARK,
  greetingSchema,
  messageReader,
  parseJson,
  type Greeting,
  type Message,
} from './protocol';
import type { Stage } from './stage';

/** Moves the session's streams to the descriptors on which python/enter.py expects them. */
const HAND_DOWN = 'exec "$@" 6>&2 7<&0 8>&1 </dev/null >&2';
/** An adapter whose input has ended gets this long to end its program. */
const GOODBYE_MS = 2000;
const MAX_KEPT_CHARACTERS = 4096;
const QUOTED_LINES = 4;

export interface Listeners {
  readonly onMessage: (message: Message) => void;
  /** What srun, the set-up and the commands around the program print. */
  readonly onText: (text: string) => void;
}

export interface Adapter {
  readonly greeting: Greeting;
  /** Rejects if the link is lost. */
  readonly ended: Promise<number>;
  send(message: Message): void;
  /** Resolves once the allocation is given back. */
  stop(): Promise<void>;
}

/** Returns once the adapter listens. If it fails or is cancelled, nothing is left running or queued. */
export async function startAdapter(
  stage: Stage,
  listeners: Listeners,
  { signal, report }: Task,
): Promise<Adapter> {
  let said = '';
  const onText = (text: string) => {
    said = (said + text).slice(-MAX_KEPT_CHARACTERS);
    const job = /^srun: job (\d+) queued/m.exec(text)?.[1];
    if (job !== undefined) void describeWait(stage.host, job).then((wait) => report?.(wait));
    if (/^srun: job \d+ has been allocated/m.test(text)) report?.('Starting the debugger');
    listeners.onText(text);
  };
  let greet: (greeting: unknown) => void = () => undefined;
  const greeted = new Promise<unknown>((resolve) => (greet = resolve));
  const read = afterGreeting(greet, onText, messageReader(listeners.onMessage, onText));
  signal?.throwIfAborted();
  report?.(stage.prefix.length > 0 ? 'Asking Slurm for its resources' : 'Starting the debugger');
  const conversation = await (stage.pipes
    ? overNamedPipes(stage, stage.pipes, read, onText)
    : overStdio(stage, read, onText));
  const settled = conversation.ended.catch(() => undefined);
  const stop = async () => {
    conversation.endInput();
    const timer = setTimeout(() => conversation.hangUp(), GOODBYE_MS);
    await settled;
    clearTimeout(timer);
  };

  const cancel = () => conversation.hangUp();
  signal?.addEventListener('abort', cancel);
  if (signal?.aborted) cancel();
  const first = await Promise.race([greeted, conversation.ended]).finally(() =>
    signal?.removeEventListener('abort', cancel),
  );
  const greeting = greetingSchema.safeParse(first).data;
  if (greeting && 'adapter' in greeting && !signal?.aborted) {
    return {
      greeting,
      ended: conversation.ended,
      send: (message) => conversation.write(frame(message)),
      stop,
    };
  }
  await stop();
  if (signal?.aborted) throw new CancelledError();
  throw greeting && 'reason' in greeting
    ? new UserError(greeting.reason, greeting.nextStep)
    : await explainSilence(stage, said);
}

function overStdio(
  { host, prefix, runner }: Stage,
  read: (data: Buffer) => void,
  onText: Listeners['onText'],
): Promise<Conversation> {
  const [program = '', ...words] = [...prefix, '/bin/sh', '-c', HAND_DOWN, 'sh', ...runner];
  const command: Command = [program, ...words];
  return converse(host, command, {
    ...(prefix.length > 0 && OUTSIDE_ANY_JOB),
    leaseSeconds: LEASE_SECONDS,
    onOutput: (data, from) => (from === 'stdout' ? read(data) : onText(data.toString())),
  });
}

/** One for each way, since a Windows program cannot read a pipe while it writes to it. */
async function overNamedPipes(
  { host, runner }: Stage,
  names: readonly [string, string],
  read: (data: Buffer) => void,
  onText: Listeners['onText'],
): Promise<Conversation> {
  let requests: Socket | undefined;
  let replied: Promise<unknown> = Promise.resolve();
  const servers = [
    createServer({ allowHalfOpen: true }, (socket) => (requests = socket.on('error', () => undefined)))
      .unref()
      .listen(names[0]),
    createServer(
      (socket) => void (replied = once(socket.on('data', read), 'close').catch(() => undefined)),
    ).listen(names[1]),
  ];
  const conversation = await converse(host, runner, { onOutput: (data) => onText(data.toString()) });
  const ended = conversation.ended.then(async (status) => {
    requests?.destroy();
    await replied;
    for (const server of servers) server.close();
    return status;
  });
  return {
    ...conversation,
    ended,
    write: (data) => void requests?.write(data),
    endInput: () => void requests?.destroy(),
  };
}

function afterGreeting(
  greet: (greeting: unknown) => void,
  onText: Listeners['onText'],
  read: (data: Buffer) => void,
): (data: Buffer) => void {
  let held: Buffer | undefined = Buffer.alloc(0);
  return (data) => {
    if (held) held = Buffer.concat([held, data]);
    else read(data);
    while (held?.includes('\n')) {
      const end = held.indexOf('\n') + 1;
      const [line, rest] = [held.toString('utf8', 0, end), held.subarray(end)];
      held = line.startsWith(GREETING_MARK) ? undefined : rest;
      if (!held) {
        greet(parseJson(line.slice(GREETING_MARK.length)));
        read(rest);
      } else if (line.trim()) onText(line);
    }
  };
}

/** Asks Slurm once. */
async function describeWait(host: Host, job: string): Promise<string> {
  const asked = host.run(['squeue', '--noheader', `--jobs=${job}`, '--format=%S %r'], QUERY_OPTIONS);
  const [, start, reason = 'None'] =
    /^(\S+) (.+)/.exec((await asked.catch(() => undefined))?.stdout ?? '') ?? [];
  const moment = parseMoment(start);
  const when = moment !== null && moment > Date.now() ? `; starts ${formatFromNow(moment, Date.now())}` : '';
  return `Job ${job} is in the queue: ${explainReason(reason)}${when}`;
}

async function explainSilence({ host, stderr }: Stage, said: string): Promise<UserError> {
  const [file] = await host.read([{ path: stderr, offset: -MAX_KEPT_CHARACTERS }]);
  const lines = (file?.data.toString().trim() || said).trim().split('\n');
  const words = lines
    .slice(-QUOTED_LINES)
    .join(' ')
    .replace(/\p{Cc}+/gu, ' ');
  const quoted = words ? ` It said: "${words}".` : '';
  if (!file)
    return new UserError(`The run could not be started.${quoted}`, 'Mend that, then debug it again.');
  return new UserError(
    `The run ended before it reached a program to debug.${quoted}`,
    'Mend that, or have `command` start the Python script or the native program itself.',
  );
}
