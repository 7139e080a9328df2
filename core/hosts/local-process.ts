import { closeSync, openSync } from 'node:fs';
import { once } from 'node:events';
import { CancelledError, codeOf, messageOf } from '../errors';
import {
  DEFAULT_MAX_OUTPUT_BYTES,
  DEFAULT_TIMEOUT_MS,
  NOT_FOUND_EXIT_CODE,
  type Command,
  type CommandResult,
  type RunOptions,
} from './host';
import { HAS_PROCESS_GROUPS, killGroup } from './processes';
import { WINDOWS } from './programs';
import { invocationOf, startProgram, type Invocation } from './start-program';

const CANNOT_EXECUTE_EXIT_CODE = 126;

/** `Host.run` on this machine. */
export async function runLocally(command: Command, options: RunOptions = {}): Promise<CommandResult> {
  // Loading execa takes longer than a whole `trellis status`, so only those who need it pay.
  const { execa } = await import('execa');
  if (options.signal?.aborted) throw new CancelledError();
  let invocation: Invocation;
  try {
    invocation = invocationOf(command, { cwd: options.cwd, env: environment(options) });
  } catch (error) {
    return notStarted(command, error);
  }
  const child = execa(invocation.file, invocation.args, {
    ...invocation.options,
    extendEnv: false,
    input: options.stdin ?? '',
    detached: HAS_PROCESS_GROUPS,
    buffer: false,
    reject: false,
  });

  const stopped: { exceeded: CommandResult['exceeded'] } = { exceeded: null };
  const stop = (limit: CommandResult['exceeded']) => {
    stopped.exceeded ??= limit;
    if (child.pid !== undefined) killGroup(child.pid);
    // A descendant that left the group could hold the pipes open for ever.
    child.stdout.destroy();
    child.stderr.destroy();
  };
  const maxBytes = options.maxOutputBytes ?? DEFAULT_MAX_OUTPUT_BYTES;
  const stdout = collect(child.stdout, maxBytes, () => stop('output'));
  const stderr = collect(child.stderr, maxBytes, () => stop('output'));
  const cancel = () => stop(null);
  const deadline = setTimeout(stop, options.timeoutMs ?? DEFAULT_TIMEOUT_MS, 'time');
  options.signal?.addEventListener('abort', cancel);
  const result = await child;
  clearTimeout(deadline);
  options.signal?.removeEventListener('abort', cancel);

  if (options.signal?.aborted) throw new CancelledError();
  if (child.pid === undefined) return notStarted(command, result.cause);
  return { exitCode: result.exitCode ?? null, stdout: stdout(), stderr: stderr(), ...stopped };
}

function notStarted([program]: Command, error: unknown): CommandResult {
  const missing = codeOf(error) === 'ENOENT';
  return {
    exitCode: missing ? NOT_FOUND_EXIT_CODE : CANNOT_EXECUTE_EXIT_CODE,
    stdout: '',
    // On Windows the words are ours, and may be about a script's interpreter.
    stderr: `${program}: ${missing && !WINDOWS ? 'not found' : messageOf(error)}`,
    exceeded: null,
  };
}

/** `Host.startDetached` on this machine. With no pipes to mind, it needs nothing of execa. */
export async function startLocally(command: Command, log: string): Promise<void> {
  const output = openSync(log, 'a');
  try {
    const child = startProgram(command, { detached: true, stdio: ['ignore', output, output] });
    child.unref();
    await once(child, 'spawn');
  } finally {
    closeSync(output);
  }
}

export function environment({ env = {}, unsetEnv = [] }: RunOptions): NodeJS.ProcessEnv {
  const isUnset = (name: string) =>
    unsetEnv.some((pattern) =>
      pattern.endsWith('*') ? name.startsWith(pattern.slice(0, -1)) : name === pattern,
    );
  return { ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !isUnset(name))), ...env };
}

function collect(stream: NodeJS.ReadableStream, maxBytes: number, onOverflow: () => void): () => string {
  const chunks: Buffer[] = [];
  let size = 0;
  stream.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxBytes) onOverflow();
  });
  return () => Buffer.concat(chunks, Math.min(size, maxBytes)).toString();
}
