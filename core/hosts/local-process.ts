import { closeSync, openSync } from 'node:fs';
import { once } from 'node:events';
import type { ChildProcess } from 'node:child_process';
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
import { startProgram } from './start-program';

const CANNOT_EXECUTE_EXIT_CODE = 126;

/** `Host.run` on this machine. */
export async function runLocally(command: Command, options: RunOptions = {}): Promise<CommandResult> {
  if (options.signal?.aborted) throw new CancelledError();
  let child: ChildProcess;
  try {
    child = startProgram(command, {
      cwd: options.cwd,
      env: environment(options),
      detached: HAS_PROCESS_GROUPS,
    });
    await once(child, 'spawn');
  } catch (error) {
    const missing = codeOf(error) === 'ENOENT';
    return {
      exitCode: missing ? NOT_FOUND_EXIT_CODE : CANNOT_EXECUTE_EXIT_CODE,
      stdout: '',
      // On Windows the words are ours, and may be about a script's interpreter.
      stderr: `${command[0]}: ${missing && !WINDOWS ? 'not found' : messageOf(error)}`,
      exceeded: null,
    };
  }
  // A command need not read its input.
  child.stdin?.on('error', () => undefined).end(options.stdin);

  const stopped: { exceeded: CommandResult['exceeded'] } = { exceeded: null };
  const stop = (limit: CommandResult['exceeded']) => {
    stopped.exceeded ??= limit;
    if (child.pid !== undefined) killGroup(child.pid);
    // A descendant that left the group could hold the pipes open for ever.
    child.stdout?.destroy();
    child.stderr?.destroy();
  };
  const maxBytes = options.maxOutputBytes ?? DEFAULT_MAX_OUTPUT_BYTES;
  const stdout = collect(child.stdout, maxBytes, () => stop('output'));
  const stderr = collect(child.stderr, maxBytes, () => stop('output'));
  const cancel = () => stop(null);
  const deadline = setTimeout(stop, options.timeoutMs ?? DEFAULT_TIMEOUT_MS, 'time');
  options.signal?.addEventListener('abort', cancel);
  if (options.signal?.aborted) cancel();
  const exitCode = await new Promise<number | null>((resolve) => child.once('close', resolve));
  clearTimeout(deadline);
  options.signal?.removeEventListener('abort', cancel);

  if (options.signal?.aborted) throw new CancelledError();
  return { exitCode, stdout: stdout(), stderr: stderr(), ...stopped };
}

/** `Host.startDetached` on this machine. */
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

function collect(
  stream: NodeJS.ReadableStream | null,
  maxBytes: number,
  onOverflow: () => void,
): () => string {
  const chunks: Buffer[] = [];
  let size = 0;
  stream?.on('data', (chunk: Buffer) => {
    chunks.push(chunk);
    size += chunk.length;
    if (size > maxBytes) onOverflow();
  });
  return () => Buffer.concat(chunks, Math.min(size, maxBytes)).toString();
}
