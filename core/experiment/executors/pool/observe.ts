import { hostname } from 'node:os';
import type { Host } from '../../../hosts/host';
import { bearsMark, isRunning } from '../../../hosts/processes';
import { yieldingForEach } from '../../../yielding';
import { parsePoolOwner, type PoolOwner } from '../batch';
import type { Store } from '../../store/store';
import { lastWords, LOG_TAIL, RUNNING, type Observation } from '../observation';
import { CANCELLED_REASON, inferredOutcome, recordedOutcome, type Outcome } from '../../store/outcome';
import { findStarted, notesSchema, readResults } from '../result-file';
import { isListOf, isNumber } from '../../store/bulk';
import { parseLine, readOn, splitLines } from '../../store/lines';
import { findSurvivors, killSurvivors, SURVIVING } from './survivors';

/** A pool on another machine that shares the folder is dead once its heartbeat has stopped for this long. */
const SILENCE_MS = 180_000;

/** Learns what a local pool has done with its `members`. */
export async function observePool(
  store: Store,
  host: Host,
  tag: string,
  members: readonly number[],
  observation: Observation,
): Promise<void> {
  const { layout, cache } = store;
  const [ownerFile, done] = await host.read([
    { path: layout.batch(tag, 'owner') },
    { path: layout.batch(tag, 'done') },
  ]);
  const owner = parsePoolOwner(ownerFile?.data.toString() ?? '');
  // Asked before the journal is read, so that a dead pool's journal is known to be whole.
  const alive = !done && owner !== undefined && (await isAlive(store, host, tag, owner));
  if (owner) await readJournal(store, host, tag, owner);
  if (alive) {
    for (const id of cache.progress.get(tag)?.running ?? []) observation.sightings.set(id, RUNNING);
    return;
  }

  const unexplained = members.filter((id) => store.isOpen(id));
  if (unexplained.length === 0) return;
  const started = await findStarted(store, host, unexplained);
  const outcomes = await readResults(store, host, [...started]);
  const [log] = await host.read([{ path: layout.batch(tag, 'log'), ...LOG_TAIL }]);
  const why =
    lastWords(log?.data) ||
    'Its pool ended early: it was killed, the machine restarted, or the disk was full.';
  const unended = [...started].filter((id) => !outcomes.has(id) && !cache.outcomes.has(id));
  const survivors = unended.length > 0 ? await findSurvivors(host, tag) : new Map<number, string[]>();
  const doomed = [...survivors].flatMap(([id, pids]) => (store.index.cancelled.has(id) ? pids : []));
  if (doomed.length > 0) await killSurvivors(host, doomed);
  for (const id of unexplained) {
    if (outcomes.has(id) || cache.outcomes.has(id)) continue;
    if (survivors.has(id)) observation.sightings.set(id, SURVIVING);
    else if (!started.has(id)) observation.addUnstarted(tag, id);
    else if (store.index.cancelled.has(id)) outcomes.set(id, inferredOutcome('cancelled', CANCELLED_REASON));
    else outcomes.set(id, inferredOutcome('lost', why));
  }
  await cache.addOutcomes(outcomes);
}

async function readJournal(
  { layout, cache }: Store,
  host: Host,
  tag: string,
  owner: PoolOwner,
): Promise<void> {
  const machine = { hostname: owner.hostname, processor: owner.processor };
  const known = cache.progress.get(tag);
  const running = new Set(known?.running);
  let offset = known?.offset ?? 0;
  for await (const data of readOn(host, layout.batch(tag, 'journal'), offset)) {
    const outcomes = new Map<number, Outcome>();
    await yieldingForEach(splitLines(data), (text) => {
      const line = parseLine(text);
      const [id, exitCode, notes, figures] = Array.isArray(line) ? (line as unknown[]) : [];
      if (!isNumber(id)) return;
      if (!isNumber(exitCode) || !isListOf(figures, isNumber)) running.add(id);
      else {
        running.delete(id);
        outcomes.set(
          id,
          recordedOutcome(exitCode, notesSchema.safeParse(notes).data ?? {}, figures, machine),
        );
      }
    });
    offset += data.length;
    await cache.addOutcomes(outcomes, { tag, offset, running: [...running] });
  }
}

/** The tag in the command line tells the pool from a process that got its pid after a restart. */
async function isAlive(
  { layout }: Store,
  host: Host,
  tag: string,
  { pid, node }: PoolOwner,
): Promise<boolean> {
  const hasHeartbeat = async () => {
    const heartbeat = await host.stat(layout.batch(tag, 'owner'));
    return heartbeat !== null && Date.now() - heartbeat.modifiedMs < SILENCE_MS;
  };
  if (host.name === null && node === hostname()) {
    if (process.platform === 'linux' || !isRunning(pid)) return isRunning(pid, tag);
    // A heartbeat is quicker to ask for, but it is old in a laptop that has just woken.
    return (await hasHeartbeat()) || bearsMark(pid, tag);
  }
  if (host.name !== null) {
    const script = 'uname -n; cat "/proc/$1/cmdline" || ps -ww -o args= -p "$1"';
    const { stdout } = await host.run(['sh', '-c', script, 'sh', String(pid)]);
    if (stdout.startsWith(`${node}\n`)) return stdout.includes(tag);
  }
  return hasHeartbeat();
}
