import { readFileSync } from 'node:fs';
import { codeOf } from '../errors';

export const HAS_PROCESS_GROUPS = process.platform !== 'win32';

/** Kills a child that was started `detached`, with everything in its group. */
export function killGroup(leader: number): void {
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
