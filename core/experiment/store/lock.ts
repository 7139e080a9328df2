// A lock that a killed holder cannot leave behind. Each turn is a numbered file, and the next turn is taken
// by creating the next number, so two processes that both find the holder dead cannot both go on.
import { randomUUID } from 'node:crypto';
import { readdir, readFile, rm, stat, truncate, utimes } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { z } from 'zod';
import { UserError } from '../../errors';
import { claimFile, nullIfMissing } from '../../hosts/files';
import { isRunning } from '../../hosts/processes';
import { parseLine } from './lines';

const RETRY_MS = 25;
const HEARTBEAT_MS = 5_000;
/** A holder on another machine, or one whose pid was reused, is gone after this long without a heartbeat. */
const SILENCE_MS = 120_000;
const PATIENCE_MS = 600_000;

const holderSchema = z.object({ pid: z.int(), machine: z.string() });

export interface Lock {
  /** Throws if the lock was taken over while this process slept. */
  assertHeld(): Promise<void>;
  release(): Promise<void>;
}

export async function lock(folder: string, name: string, signal?: AbortSignal): Promise<Lock> {
  for (const deadline = Date.now() + PATIENCE_MS; Date.now() < deadline;) {
    const taken = await tryLock(folder, name);
    if (taken) return taken;
    await sleep(RETRY_MS, undefined, { signal });
  }
  throw new UserError(
    'Another Trellis window or command has been busy with this experiment for ten minutes.',
    'Let it finish or close it, then try again.',
  );
}

export async function tryLock(folder: string, name: string): Promise<Lock | undefined> {
  const pathOf = (turn: number) => join(folder, `${name}.turn-${turn}`);
  const turns = async () => {
    const files = await readdir(folder).catch(nullIfMissing);
    if (!files) throw new UserError('This experiment has been deleted.', 'Choose another one.');
    return files.flatMap(
      (file) => new RegExp(`^${name}\\.turn-(\\d+)$`).exec(file)?.slice(1).map(Number) ?? [],
    );
  };
  const earlier = await turns();
  const turn = Math.max(0, ...earlier) + 1;
  if (await isHeld(pathOf(turn - 1))) return undefined;

  const mine = JSON.stringify({ pid: process.pid, machine: hostname(), token: randomUUID() });
  const isNewest = async () => Math.max(...(await turns())) === turn;
  // A number that others have used and cleared away meanwhile can be claimed again, hence the second look.
  if ((await claimFile(pathOf(turn), mine)) !== mine || !(await isNewest())) return undefined;
  await Promise.all(earlier.map((old) => rm(pathOf(old), { force: true })));

  const touch = () => void utimes(pathOf(turn), new Date(), new Date()).catch(() => undefined);
  const heartbeat = setInterval(touch, HEARTBEAT_MS).unref();
  return {
    async assertHeld() {
      if (await isNewest()) return;
      throw new UserError('Another Trellis window or command took over this experiment.', 'Try again.');
    },
    async release() {
      clearInterval(heartbeat);
      // Emptying a file needs no free space.
      await truncate(pathOf(turn)).catch(nullIfMissing);
    },
  };
}

async function isHeld(path: string): Promise<boolean> {
  const found = await Promise.all([readFile(path, 'utf8'), stat(path)]).catch(nullIfMissing);
  const holder = holderSchema.safeParse(parseLine(found?.[0] ?? '')).data;
  if (!found || !holder || Date.now() - found[1].mtimeMs > SILENCE_MS) return false;
  return holder.machine !== hostname() || isRunning(holder.pid);
}
