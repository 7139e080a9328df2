import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf, UserError } from '../../errors';
import type { Plan, PlannedInput, PlannedRun } from '../../gourd/plan-model';
import { nullIfMissing, writeAtomically } from '../../hosts/files';
import { yieldingForEach } from '../../yielding';
import {
  FORMAT,
  INITIAL_STATE,
  changeSchema,
  planChunkSchema,
  recordSchema,
  sourcesSchema,
  stateSchema,
} from './format';
import type { Change, ExperimentRecord, Sources, State } from './format';
import { splitLines } from './lines';

export type StoredPlan = Pick<Plan, 'inputs' | 'runs'>;

export const RECORD_FILE = 'experiment.json';
const PLAN_FILE = 'plan.jsonl';
export const STATE_FILE = 'state.json';
const CHUNK_SIZE = 2000;
const SOURCES_FILE = 'sources.json';
const CHANGE_FILE = 'change.json';
/** What a revision has beside its record. */
export const REVISION_FILES = [PLAN_FILE, SOURCES_FILE, CHANGE_FILE];

/** An experiment's own folder. The store is always on this machine, wherever the runs are. */
export function storeFolder(experimentsFolder: string, number: number): string {
  return join(experimentsFolder, `${number}.trellis`);
}

/** The record goes last: a folder without one is not an experiment. */
export async function writeRevision(
  folder: string,
  record: ExperimentRecord,
  plan: StoredPlan,
  sources: Sources,
  change?: Change,
): Promise<void> {
  await Promise.all([
    writeAtomically(join(folder, PLAN_FILE), planLines(plan)),
    writeAtomically(join(folder, SOURCES_FILE), JSON.stringify(sources)),
    change
      ? writeAtomically(join(folder, CHANGE_FILE), JSON.stringify(change))
      : writeState(folder, INITIAL_STATE),
  ]);
  await writeRecord(folder, record);
}

export function writeRecord(folder: string, record: ExperimentRecord): Promise<void> {
  return writeAtomically(join(folder, RECORD_FILE), `${JSON.stringify(record, null, 2)}\n`);
}

function* planLines({ inputs, runs }: StoredPlan): Generator<string> {
  for (let at = 0; at < Math.max(inputs.length, runs.length); at += CHUNK_SIZE) {
    const figures = runs
      .slice(at, at + CHUNK_SIZE)
      .flatMap((run) => [run.program, run.input, run.parent ?? -1, run.repeat]);
    yield `${JSON.stringify({ inputs: inputs.slice(at, at + CHUNK_SIZE), runs: figures })}\n`;
  }
}

export async function readRecord(folder: string): Promise<ExperimentRecord> {
  const path = join(folder, RECORD_FILE);
  return parseRecord(path, (await read(path)).toString());
}

export function parseRecord(path: string, text: string): ExperimentRecord {
  return parse(path, text, recordSchema);
}

export async function readChange(folder: string): Promise<Change> {
  const path = join(folder, CHANGE_FILE);
  return parse(path, (await read(path)).toString(), changeSchema);
}

/** Null for format 1, which kept only each program's own hash. */
export async function readSources(folder: string, { format }: ExperimentRecord): Promise<Sources | null> {
  const path = join(folder, SOURCES_FILE);
  return format === 1 ? null : parse(path, (await read(path)).toString(), sourcesSchema);
}

export async function readPlan(
  folder: string,
  record: ExperimentRecord,
  firstRun: number,
): Promise<StoredPlan> {
  const path = join(folder, PLAN_FILE);
  const inputs: PlannedInput[] = [];
  const runs: PlannedRun[] = [];
  await yieldingForEach(splitLines(await read(path)), (line) => {
    const chunk = parse(path, line, planChunkSchema);
    inputs.push(...chunk.inputs);
    for (let at = 0; at < chunk.runs.length; at += 4) {
      const [program = 0, input = 0, parent = -1, repeat = 0] = chunk.runs.slice(at, at + 4);
      if (
        program >= record.info.programs.length ||
        input >= record.inputCount ||
        parent >= firstRun + runs.length
      ) {
        throw damaged(path, `run ${runs.length} refers to something that is not there`);
      }
      runs.push({ program, input, parent: parent < 0 ? null : parent, repeat });
    }
  });
  if (inputs.length !== record.inputCount || runs.length !== record.runCount)
    throw damaged(path, 'it is cut short');
  return { inputs, runs };
}

/** Returns `known` itself when the file still holds it, so that what is derived from it can be kept. */
export async function readState(folder: string, known?: State): Promise<State> {
  const path = join(folder, STATE_FILE);
  const text = (await read(path)).toString();
  if (known && text === JSON.stringify(known)) return known;
  return parseState(path, text);
}

export function parseState(path: string, text: string): State {
  return parse(path, text, stateSchema);
}

/** Throws unless the state and the revisions agree about which runs there are. */
export function checkState(
  folder: string,
  state: State,
  revisions: readonly { plan: StoredPlan; change: Change }[],
): void {
  const total = revisions.reduce((sum, { plan }) => sum + plan.runs.length, state.reruns.length);
  const ranges = [
    ...state.batches.flatMap((batch) => [...batch.runs, ...batch.released]),
    ...state.limits.flatMap((change) => change.runs),
    ...state.cancelled,
  ];
  const strays =
    ranges.some(([, last]) => last >= total) ||
    state.reruns.some(
      ([of, parent], index) => Math.max(of, parent ?? 0) >= total - state.reruns.length + index,
    ) ||
    revisions.some(({ plan, change }) => change.firstRun + plan.runs.length > total);
  if (strays) throw damaged(join(folder, STATE_FILE), 'it refers to a run that is not there');
}

export function writeState(folder: string, state: State): Promise<void> {
  return writeAtomically(join(folder, STATE_FILE), JSON.stringify(state));
}

async function read(path: string): Promise<Buffer> {
  const data = await readFile(path)
    .catch(nullIfMissing)
    .catch((error: unknown) => {
      throw new UserError(`Cannot read ${path}: ${messageOf(error)}.`, 'Check its permissions.');
    });
  if (!data) throw damaged(path, 'it is missing');
  return data;
}

function parse<T>(path: string, text: string, schema: z.ZodType<T>): T {
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw damaged(path, 'it is cut short or is not JSON');
  }
  const parsed = schema.safeParse(json);
  if (parsed.success) return parsed.data;
  const format = z.object({ format: z.number() }).safeParse(json).data?.format ?? FORMAT;
  if (format > FORMAT) {
    throw new UserError(
      `${path} was written by a newer release of Trellis (format ${format}; this release reads up to ${FORMAT}).`,
      'Nothing was changed. Update Trellis to open this experiment.',
    );
  }
  const [issue] = parsed.error.issues;
  throw damaged(path, `${issue?.path.join('.') ?? ''}: ${issue?.message ?? ''}`);
}

function damaged(path: string, why: string): UserError {
  return new UserError(
    `${path} is damaged: ${why}.`,
    "Nothing was changed, and the runs' own files are untouched. Restore it from a backup, or start a new experiment.",
  );
}
