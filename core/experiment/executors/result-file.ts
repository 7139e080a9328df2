import { parse } from 'smol-toml';
import { z } from 'zod';
import type { Host } from '../../hosts/host';
import { yieldingForEach } from '../../yielding';
import type { Store } from '../store/store';
import { boundsOf, recordedOutcome, type Outcome } from '../store/outcome';

const MAX_RESULT_BYTES = 64 * 1024;
/** Files asked for in one round trip. */
const READS_AT_ONCE = 5000;

/** Gourd's names for the fields of `struct rusage` after the two times, in the struct's order. */
const COUNTERS = [
  'maxrss',
  'ixrss',
  'idrss',
  'isrss',
  'minflt',
  'majflt',
  'nswap',
  'inblock',
  'oublock',
  'msgsnd',
  'msgrcv',
  'nsignals',
  'nvcsw',
  'nivcsw',
] as const;

export const notesSchema = z.object({
  signal: z.string().optional(),
  stopped: z.enum(['timeout', 'cancelled', 'out-of-memory']).optional(),
  error: z.string().optional(),
  success: z.boolean().optional(),
  restarts: z.int().optional(),
  changed: z.array(z.string()).optional(),
  task: z.int().optional(),
});

const ownSchema = notesSchema.extend({
  hostname: z.string(),
  processor: z.string(),
  cpu_seconds: z.number().optional(),
  peak_memory_kb: z.number().default(0),
  cpu_bound: z.literal('lower').optional(),
  memory_bound: z.enum(['lower', 'upper']).optional(),
});

const seconds = z
  .object({ secs: z.number(), nanos: z.number() })
  .transform(({ secs, nanos }) => (secs * 1e9 + nanos) / 1e9);

const resultSchema = z.object({
  type: z.literal('Done'),
  exit_code: z.int(),
  wall_micros: seconds,
  rusage: z.object({ utime: seconds, stime: seconds }).catchall(z.number()).optional(),
  trellis: ownSchema.optional(),
});

/** Undefined for anything but a whole result. */
export function parseResult(text: string): Outcome | undefined {
  let toml: unknown;
  try {
    toml = parse(text);
  } catch {
    return undefined;
  }
  const result = resultSchema.safeParse(toml).data;
  if (!result) return undefined;
  const { rusage, trellis } = result;
  const usage = rusage ? [rusage.utime, rusage.stime, ...COUNTERS.map((name) => rusage[name] ?? 0)] : [];
  if (rusage && trellis?.cpu_seconds !== undefined) {
    const bounds = boundsOf({ cpuBound: trellis.cpu_bound, memoryBound: trellis.memory_bound });
    usage.push(trellis.cpu_seconds, trellis.peak_memory_kb, bounds);
  }
  const machine = trellis ? { hostname: trellis.hostname, processor: trellis.processor } : null;
  return recordedOutcome(result.exit_code, trellis ?? {}, [result.wall_micros, ...usage], machine);
}

/** The outcomes of those runs that have a result file. */
export async function readResults(
  store: Store,
  host: Host,
  ids: readonly number[],
): Promise<Map<number, Outcome>> {
  const outcomes = new Map<number, Outcome>();
  const pathOf = (id: number) => store.paths(id).metrics;
  await forEachFile(host, ids, pathOf, MAX_RESULT_BYTES, (id, data) => {
    const outcome = parseResult(data.toString());
    if (outcome) outcomes.set(id, outcome);
  });
  return outcomes;
}

/** Those runs that a runner began on. It makes a run's stdout just before it starts the program. */
export async function findStarted(store: Store, host: Host, ids: readonly number[]): Promise<Set<number>> {
  const started = new Set<number>();
  await forEachFile(
    host,
    ids,
    (id) => store.outputFile(id, 'stdout'),
    0,
    (id) => started.add(id),
  );
  return started;
}

/** Visits the files that exist, in few round trips. */
export async function forEachFile(
  host: Host,
  ids: readonly number[],
  pathOf: (id: number) => string,
  maxBytes: number,
  visit: (id: number, data: Buffer) => void,
): Promise<void> {
  for (let start = 0; start < ids.length; start += READS_AT_ONCE) {
    const part = ids.slice(start, start + READS_AT_ONCE);
    const files = await host.read(part.map((id) => ({ path: pathOf(id), maxBytes })));
    await yieldingForEach(part, (id, index) => {
      const file = files[index];
      if (file) visit(id, file.data);
    });
  }
}
