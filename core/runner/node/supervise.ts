// One start of a program, watched until it has ended. Windows has no signals: there a program is simply killed.
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { constants } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { HAS_PROCESS_GROUPS, killGroup } from '../../hosts/processes';
import type { ResultNotes } from '../protocol';
import type { Batch, Run } from './batch';
import type { Result } from './results';

const TICK_MS = 100;
const RELAYED = ['SIGUSR1', 'SIGUSR2', 'SIGHUP', 'SIGINT'] as const;

const going = new Map<number, Run>();
let terminated = false;

export function relaySignals(): void {
  if (!HAS_PROCESS_GROUPS) return;
  process.on('SIGTERM', () => (terminated = true));
  for (const signal of RELAYED)
    process.on(signal, () => going.forEach((run, pid) => passOn(run, pid, signal)));
  process.on('exit', () => going.forEach((_, pid) => killGroup(pid)));
}

export function isTerminated(): boolean {
  return terminated;
}

/** `warned` is whether the time for a checkpoint came. */
export async function supervise(
  batch: Batch,
  run: Run,
  child: ChildProcess,
): Promise<Result & { warned: boolean }> {
  const { checkpoint, graceSeconds, successCodes } = run.program;
  const started = performance.now();
  const age = () => (performance.now() - started) / 1000;
  const limit = run.timeLimit ?? Infinity;
  const before = checkpoint?.beforeSeconds ?? -Infinity;
  const warnAt = limit > before ? limit - before : limit / 2;
  const { pid } = child;
  if (pid === undefined) throw (await once(child, 'error'))[0];

  let stopped: ResultNotes['stopped'];
  let [warned, killAt] = [false, Infinity];
  const askToEnd = () => {
    if (killAt === Infinity) killAt = age() + (send(-pid, 'SIGTERM') ? graceSeconds : 0);
  };
  going.set(pid, run);
  const watch = setInterval(() => {
    if (checkpoint && !warned && age() >= warnAt) {
      warned = true;
      passOn(run, pid, `SIG${checkpoint.signal}`);
    }
    if (batch.lists('cancel', run.id)) stopped ??= 'cancelled';
    if (age() >= limit) stopped ??= 'timeout';
    if (stopped ?? terminated) askToEnd();
    if (age() >= killAt) killGroup(pid);
  }, TICK_MS);
  const [code, signal] = (await once(child, 'exit')) as [number | null, NodeJS.Signals | null];
  const wall = age();
  clearInterval(watch);
  // What it left behind.
  while (send(-pid, 0) && age() < killAt) await sleep(TICK_MS).then(askToEnd);
  send(-pid, 'SIGKILL');
  going.delete(pid);

  const exitCode = signal === null ? (code ?? 1) : 128 + constants.signals[signal];
  const success = signal === null && successCodes.includes(exitCode);
  const notes = {
    ...(stopped && { stopped }),
    ...(signal && { signal }),
    ...(success !== (exitCode === 0) && { success }),
  };
  return { exitCode, wall, notes, warned };
}

/** A shell would keep a signal from the programs that it waits for. */
function passOn({ program }: Run, pid: number, signal: string): void {
  send(program.inShell ? -pid : pid, signal);
}

/** Returns whether anything was there to get it. */
function send(pid: number, signal: string | 0): boolean {
  try {
    return HAS_PROCESS_GROUPS && process.kill(pid, signal);
  } catch {
    return false;
  }
}
