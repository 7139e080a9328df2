import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { codeOf } from '../errors';
import { WINDOWS } from './programs';

export const HAS_PROCESS_GROUPS = !WINDOWS;

/** Kills a child that was started `detached`, with everything in its group; on Windows, with its descendants. */
export function killGroup(leader: number): void {
  if (WINDOWS) spawnSync('taskkill', ['/pid', String(leader), '/t', '/f'], { windowsHide: true });
  try {
    process.kill(HAS_PROCESS_GROUPS ? -leader : leader, 'SIGKILL');
  } catch (error) {
    if (codeOf(error) !== 'ESRCH' && codeOf(error) !== 'EPERM') throw error;
  }
}

/** Whether a process lives on this machine and, where that can be told, has `mark` in its command line. */
export function isRunning(pid: number, mark = ''): boolean {
  if (process.platform === 'linux') {
    try {
      // A zombie still takes signals, but its command line is empty.
      const commandLine = readFileSync(`/proc/${pid}/cmdline`, 'utf8');
      return commandLine !== '' && commandLine.includes(mark);
    } catch {
      // Gone, or hidden from us: a signal tells which.
    }
  }
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return codeOf(error) === 'EPERM';
  }
}

/** Makes `bearsMark` true of this process on Windows, where command lines are slow to ask for. */
export function wearMark(mark: string): void {
  if (!WINDOWS) return;
  createServer((caller) => caller.destroy())
    .on('error', () => undefined)
    .listen(pipeOf(mark))
    .unref();
}

/** Tells the process with `mark` in its command line from one that got its pid later. */
export async function bearsMark(pid: number, mark: string): Promise<boolean> {
  if (!WINDOWS) {
    const { stdout, error } = spawnSync('ps', ['-ww', '-o', 'args=', '-p', String(pid)]);
    return error !== undefined || stdout.includes(mark);
  }
  const pipe = connect(pipeOf(mark));
  return once(pipe, 'connect')
    .then(
      () => true,
      (error: unknown) => codeOf(error) !== 'ENOENT',
    )
    .finally(() => pipe.destroy());
}

function pipeOf(mark: string): string {
  return `\\\\.\\pipe\\trellis-${mark}`;
}
