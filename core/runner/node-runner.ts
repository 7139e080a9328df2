// The local pool for a machine without Python, and for Windows. It speaks the Python runner's protocol, but Node
// cannot read a child's rusage, so it records only the wall time and the exit status.
import { utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { messageOf } from '../errors';
import { claimFile } from '../hosts/files';
import { wearMark } from '../hosts/processes';
import { Batch, type Run } from './node/batch';
import { Devices } from './node/devices';
import { perform } from './node/perform';
import { MACHINE } from './node/results';
import { isTerminated, relaySignals } from './node/supervise';

const HEARTBEAT_MS = 10_000;

async function main(batch: Batch): Promise<void> {
  relaySignals();
  const owner = JSON.stringify({ pid: process.pid, node: hostname(), ...MACHINE });
  if ((await claimFile(batch.file('owner'), owner)) !== owner) return;
  wearMark(batch.header.tag);
  setInterval(() => utimesSync(batch.file('owner'), new Date(), new Date()), HEARTBEAT_MS).unref();

  const queue = new Queue(batch.runs);
  const devices = new Devices(batch.header.sharesDevices);
  const active = new Set<Promise<void>>();
  for (;;) {
    const mayStart = active.size < batch.header.threads && !isTerminated() && !batch.tooManyFailed();
    const run = mayStart ? queue.ready.at(-1) : undefined;
    const share = run && devices.reserve(run.extras);
    if (run && share) {
      queue.ready.pop();
      const work = perform(batch, run, share.env).then(() => {
        active.delete(work);
        share.release();
        queue.finish(run);
      });
      active.add(work);
    } else if (active.size > 0) await Promise.race(active);
    else break;
  }
  writeFileSync(batch.file('done'), '');
}

/** The runs in order, but each after those that it waits for. */
class Queue {
  /** The next stands last. */
  readonly ready: Run[] = [];
  private readonly children = new Map<string | null, Run[]>();
  private readonly unfinished = new Map<number, number>();
  private gathering: Run[] = [];

  constructor(runs: readonly Run[]) {
    for (const run of runs) {
      this.children.set(run.place, []);
      this.count(run, 1);
      (this.children.get(run.parentPlace) ?? (this.isEarly(run) ? this.gathering : this.ready)).push(run);
    }
    this.ready.reverse();
  }

  finish(run: Run): void {
    this.count(run, -1);
    this.ready.push(...(this.children.get(run.place) ?? []).reverse());
    this.ready.push(...this.gathering.filter((other) => !this.isEarly(other)));
    this.gathering = this.gathering.filter((other) => this.isEarly(other));
  }

  private count({ program }: Run, change: number): void {
    this.unfinished.set(program.index, (this.unfinished.get(program.index) ?? 0) + change);
  }

  private isEarly({ program }: Run): boolean {
    return program.after.some((index) => this.unfinished.get(index));
  }
}

main(new Batch(process.argv[2] ?? '')).catch((error: unknown) => {
  console.error(`Trellis's runner stopped: ${messageOf(error)}`);
  process.exit(1);
});
