// What a run with `after` is told of the runs before it. Its runner completes the table when they have ended.
import { GRAMMAR } from '../../metrics/grammar';
import type { EarlierRun, EarlierRuns } from '../../runner/protocol';
import type { Store } from '../store/store';

/** How much of the end of each output is searched for metrics. */
const TAIL_BYTES = 256 * 1024;

/** None for a run without `after`. Attempts that were repeated do not count. */
export function runsBefore(store: Store, id: number): number[] {
  const after = store.programOf(id).rules.after;
  if (!after.length) return [];
  const { runs, replacedBy } = store.index;
  return [...runs.keys()].filter(
    (other) => !replacedBy.has(other) && after.includes(store.programOf(other).name),
  );
}

export function earlierRuns(store: Store, id: number, tagOf: (id: number) => string | null): EarlierRuns {
  const ids = runsBefore(store, id);
  const parameters = [...new Set(ids.flatMap((other) => Object.keys(store.inputOf(other).parameters)))];
  const lineOf = (other: number): EarlierRun[] => {
    const { parent } = store.run(other);
    const batch = store.index.batchOf[other];
    const alone = typeof batch?.jobId === 'number' && batch.runsPerTask === 1;
    const own = {
      alone,
      id: other,
      place: store.placeOf(other),
      state: endOf(store, other),
      tag: tagOf(other),
    };
    return parent === null ? [own] : [own, ...lineOf(parent)];
  };
  const rows = ids.map((other) => {
    const [input, { workFolder, stdout }] = [store.inputOf(other), store.paths(other)];
    const values = parameters.map((name) => input.parameters[name] ?? '');
    const { repeat } = store.run(other);
    const cells = [
      String(other),
      store.programOf(other).name,
      input.name,
      ...values,
      String(repeat),
      workFolder,
      stdout,
    ];
    return { cells, line: lineOf(other) };
  });
  const columns = [
    'id',
    'program',
    'input',
    ...parameters.map((name) => `param.${name}`),
    'repeat',
    'folder',
    'stdout',
  ];
  return { columns, rows, pair: GRAMMAR.pair, tailBytes: TAIL_BYTES };
}

function endOf({ cache, index }: Store, id: number): string | null {
  const outcome = cache.outcomes.get(id);
  if (outcome?.metrics) return outcome.state;
  if (index.cancelled.has(id)) return 'cancelled';
  return outcome && outcome.state !== 'running' ? outcome.state : null;
}
