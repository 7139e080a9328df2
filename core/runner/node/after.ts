// For a program with `after`: whether the runs before it have ended, and the CSV that tells how. As after.py.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { csvFormatRows } from 'd3-dsv';
import type { EarlierRun, EarlierRuns } from '../protocol';
import type { Batch, Run } from './batch';
import { fieldOf, readResult, stateOf } from './results';
import { isTerminated } from './supervise';

const PAUSE_MS = 200;
const SILENCE_MS = 180_000;
const RESULT_COLUMNS = ['state', 'exit_code', 'wall_seconds', 'cpu_seconds', 'peak_memory_kb'];

/** Waits for those that other pools have. Returns false if some will not end. */
export async function writeTable(batch: Batch, { id }: Run): Promise<boolean> {
  const earlier = JSON.parse(fs.readFileSync(batch.file(`before-${id}`), 'utf8')) as EarlierRuns;
  const unended = () => earlier.rows.filter(({ line }) => endOf(batch, line) === null);
  while (unended().some(({ line }) => isOtherLivePool(batch, line[0]?.tag ?? null))) {
    if (!batch.isWanted(id) || isTerminated()) return false;
    await sleep(PAUSE_MS);
  }
  if (unended().length > 0) return false;

  const columns = [...earlier.columns, ...RESULT_COLUMNS];
  const printed = earlier.rows.map(({ line }) =>
    printedIn(join(batch.header.output, line[0]?.place ?? '', 'stdout'), earlier),
  );
  const names = [...new Set(printed.flatMap((values) => [...values.keys()]))]
    .filter((name) => !columns.includes(name))
    .sort();
  const rows = earlier.rows.map(({ cells, line }, index) => {
    const result = readResult(batch.header, line[0]?.place ?? '');
    const field = (name: string) => fieldOf(result, name) ?? '';
    const wall = result === '' ? '' : (Number(field('secs')) + Number(field('nanos')) / 1e9).toFixed(6);
    const ending = [
      endOf(batch, line) ?? '',
      field('exit_code'),
      wall,
      field('cpu_seconds'),
      field('peak_memory_kb'),
    ];
    return [...cells, ...ending, ...names.map((name) => printed[index]?.get(name) ?? '')];
  });
  fs.writeFileSync(batch.file(`results-${id}.csv`), `${csvFormatRows([[...columns, ...names], ...rows])}\n`);
  return true;
}

function endOf(batch: Batch, [run, ...ancestors]: readonly EarlierRun[]): string | null {
  if (!run) return null;
  const state = run.state ?? stateOf(readResult(batch.header, run.place));
  if (state !== null) return state;
  if (run.tag !== null && batch.lists('cancel', run.id, run.tag)) return 'cancelled';
  return (endOf(batch, ancestors) ?? 'succeeded') === 'succeeded' ? null : 'skipped';
}

function isOtherLivePool(batch: Batch, tag: string | null): boolean {
  if (tag === null || tag === batch.header.tag || fs.existsSync(batch.file('done', tag))) return false;
  return (
    Date.now() - (fs.statSync(batch.file('owner', tag), { throwIfNoEntry: false })?.mtimeMs ?? 0) < SILENCE_MS
  );
}

/** The last value of each name in the end of an output. */
function printedIn(path: string, { pair, tailBytes }: EarlierRuns): Map<string, string> {
  if (!fs.existsSync(path)) return new Map();
  const [file, tail] = [fs.openSync(path, 'r'), Buffer.alloc(tailBytes)];
  const length = fs.readSync(file, tail, 0, tailBytes, Math.max(0, fs.fstatSync(file).size - tailBytes));
  fs.closeSync(file);
  const pairs = [...tail.toString('latin1', 0, length).matchAll(new RegExp(pair, 'g'))];
  return new Map(
    pairs.map(([, name = '', value = '']) => [
      Buffer.from(name, 'latin1').toString().replace(' ', '_'),
      value,
    ]),
  );
}
