import { hostname } from 'node:os';
import { z } from 'zod';
import type { Host } from '../../hosts/host';
import { isRunning } from '../../hosts/processes';
import { yieldingForEach } from '../../yielding';
import { parsePoolOwner, type PoolOwner } from '../batch';
import type { Ledger } from '../ledger';
import { lastWords, LOG_TAIL, RUNNING, type Observation } from '../observation';
import { CANCELLED_REASON, inferredOutcome, recordedOutcome, type Outcome } from '../outcome';
import { findStarted, notesSchema, readResults } from '../result-file';
import { figuresSchema } from '../store/findings';
import { parseLine, splitLines, wholeLines } from '../store/lines';

const JOURNAL_BYTES_AT_ONCE = 4 * 1024 * 1024;
/** A pool on another machine that shares the folder is dead once its heartbeat has stopped for this long. */
const SILENCE_MS = 180_000;

const endSchema = z.tuple([z.int(), z.int(), notesSchema, figuresSchema]);

/** Learns what a local pool has done with those of its runs that are still `open`. */
export async function observePool(
  ledger: Ledger,
  host: Host,
  tag: string,
  open: readonly number[],
  observation: Observation,
): Promise<void> {
  const { layout, findings } = ledger;
  const [ownerFile, done] = await host.read([
    { path: layout.batch(tag, 'owner') },
    { path: layout.batch(tag, 'done') },
  ]);
  const owner = parsePoolOwner(ownerFile?.data.toString() ?? '');
  // Asked before the journal is read, so that a dead pool's journal is known to be whole.
  const alive = !done && owner !== undefined && (await isAlive(ledger, host, tag, owner));
  if (owner) await readJournal(ledger, host, tag, owner);
  if (alive) {
    for (const id of findings.progress.get(tag)?.running ?? []) observation.sightings.set(id, RUNNING);
    return;
  }

  const unexplained = open.filter((id) => ledger.isOpen(id));
  if (unexplained.length === 0) return;
  const started = await findStarted(ledger, host, unexplained);
  const outcomes = await readResults(ledger, host, [...started]);
  const [log] = await host.read([{ path: layout.batch(tag, 'log'), ...LOG_TAIL }]);
  const why =
    lastWords(log?.data) ||
    'Its pool ended early: it was killed, the machine restarted, or the disk was full.';
  for (const id of unexplained) {
    if (outcomes.has(id) || findings.outcomes.has(id)) continue;
    if (!started.has(id)) observation.addUnstarted(tag, id);
    else if (ledger.index.cancelled.has(id)) outcomes.set(id, inferredOutcome('cancelled', CANCELLED_REASON));
    else outcomes.set(id, inferredOutcome('lost', why));
  }
  await findings.addOutcomes(outcomes);
}

async function readJournal(
  { layout, findings }: Ledger,
  host: Host,
  tag: string,
  owner: PoolOwner,
): Promise<void> {
  const machine = { hostname: owner.hostname, processor: owner.processor };
  for (let more = true; more;) {
    const { offset, running: before } = findings.progress.get(tag) ?? { offset: 0, running: [] };
    const [part] = await host.read([
      { path: layout.batch(tag, 'journal'), offset, maxBytes: JOURNAL_BYTES_AT_ONCE },
    ]);
    const data = wholeLines(part?.data ?? Buffer.alloc(0));
    if (data.length === 0) return;
    const running = new Set(before);
    const outcomes = new Map<number, Outcome>();
    await yieldingForEach(splitLines(data), (text) => {
      const isStart = /^\[\d+\]$/.test(text);
      if (isStart) running.add(Number(text.slice(1, -1)));
      const line = isStart ? undefined : endSchema.safeParse(parseLine(text)).data;
      if (line) {
        running.delete(line[0]);
        outcomes.set(line[0], recordedOutcome(line[1], line[2], line[3], machine));
      }
    });
    await findings.addOutcomes(outcomes, { tag, offset: offset + data.length, running: [...running] });
    more = part?.data.length === JOURNAL_BYTES_AT_ONCE;
  }
}

/** The tag in the command line tells the pool from a process that got its pid after a restart. */
async function isAlive(
  { layout }: Ledger,
  host: Host,
  tag: string,
  { pid, node }: PoolOwner,
): Promise<boolean> {
  if (host.name === null && node === hostname()) return isRunning(pid, tag);
  if (host.name !== null) {
    const script = 'uname -n; cat "/proc/$1/cmdline" || ps -ww -o args= -p "$1"';
    const { stdout } = await host.run(['sh', '-c', script, 'sh', String(pid)]);
    if (stdout.startsWith(`${node}\n`)) return stdout.includes(tag);
  }
  const heartbeat = await host.stat(layout.batch(tag, 'owner'));
  return heartbeat !== null && Date.now() - heartbeat.modifiedMs < SILENCE_MS;
}
