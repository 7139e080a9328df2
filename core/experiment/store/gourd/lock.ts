// Gourd's `N.lock`: all that it keeps of an experiment, apart from the runs' own files.
import { readFile } from 'node:fs/promises';
import { parse } from 'smol-toml';
import { z } from 'zod';
import { messageOf, UserError } from '../../../errors';
import { yieldingForEach } from '../../../yielding';

const count = z.int().min(0);
const limitsSchema = z.object({ time_limit: z.string(), cpus: z.number(), mem_per_cpu: z.number() });

const runSchema = z.object({
  program: count,
  generated_from_input: z.string().optional(),
  group: z.string().optional(),
  parent: count.optional(),
  rerun: count.optional(),
  slurm_id: z.string().optional(),
  afterscript_output: z.string().optional(),
  input: z.object({ file: z.string().optional(), args: z.array(z.string()) }),
  limits: limitsSchema,
});

const inputsSchema = z.record(
  z.string(),
  z.object({ metadata: z.object({ glob_from: z.string().optional() }).optional() }),
);

const headSchema = z.object({
  creation_time: z.string().refine((text) => !Number.isNaN(Date.parse(text))),
  home: z.string(),
  output_folder: z.string(),
  metrics_folder: z.string(),
  env: z.enum(['Local', 'Slurm']),
  chunks: z.array(z.array(count)),
  programs: z.array(
    z.object({
      name: z.string(),
      binary: z.string(),
      afterscript: z.string().optional(),
      arguments: z.array(z.string()),
      limits: limitsSchema,
    }),
  ),
  resource_limits: limitsSchema.optional(),
  labels: z
    .record(z.string(), z.object({ regex: z.string(), priority: z.number(), rerun_by_default: z.boolean() }))
    .default({}),
  slurm: z.object({ experiment_name: z.string() }).optional(),
});

export type LockLimits = z.infer<typeof limitsSchema>;
export type LockRun = z.infer<typeof runSchema>;
export interface GourdLock extends z.infer<typeof headSchema> {
  readonly runs: readonly LockRun[];
  /** For each input that a `glob` made, the name that the config gives it. */
  readonly globbedFrom: ReadonlyMap<string, string>;
}

const PIECE_LENGTH = 128 * 1024;

export async function readLock(path: string): Promise<GourdLock> {
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    throw new UserError(`Cannot read ${path}: ${messageOf(error)}.`, 'Check its permissions.');
  });
  const head: Record<string, unknown> = {};
  const runs: LockRun[] = [];
  const globbedFrom = new Map<string, string>();
  await yieldingForEach(piecesOf(path, text), ({ runs: more = [], inputs = {}, ...rest }) => {
    Object.assign(head, rest);
    runs.push(...checked(path, z.array(runSchema), more, 'runs'));
    for (const [name, { metadata }] of Object.entries(checked(path, inputsSchema, inputs, 'inputs')))
      if (metadata?.glob_from !== undefined) globbedFrom.set(name, metadata.glob_from);
  });
  const lock = { ...checked(path, headSchema, head), runs, globbedFrom };
  const isWhole =
    runs.length > 0 &&
    lock.chunks.every((ids) => ids.every((id) => id < runs.length)) &&
    runs.every(
      ({ program, parent = -1, rerun }, id) =>
        program < lock.programs.length &&
        parent < id &&
        (rerun === undefined || (rerun > id && rerun < runs.length)),
    );
  if (!isWhole) throw unreadable(path, 'it refers to runs that it does not have');
  return lock;
}

/** Parses a large file a piece at a time, cut before headers, so that the editor is not held up. */
function* piecesOf(path: string, text: string): Generator<Record<string, unknown>> {
  const header = /\n\[(?:\[runs\]\]|inputs\.)/g;
  for (let [start, length] = [0, PIECE_LENGTH]; start < text.length;) {
    header.lastIndex = start + length;
    const end = header.exec(text)?.index ?? text.length;
    let piece: Record<string, unknown>;
    try {
      piece = parse(text.slice(start, end).replace(/\r$/, ''));
    } catch {
      if (end === text.length) throw unreadable(path, 'it is cut short or is not TOML');
      // What looked like a header may be a line of an afterscript's output.
      length *= 2;
      continue;
    }
    yield piece;
    [start, length] = [end, PIECE_LENGTH];
  }
}

function checked<T>(path: string, schema: z.ZodType<T>, value: unknown, table?: string): T {
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const keys = [
    table ?? [],
    parsed.error.issues[0]?.path.filter((key) => typeof key === 'string') ?? [],
  ].flat();
  throw unreadable(path, `${keys.join('.')} is missing or is not as Gourd 1.2 writes it`);
}

function unreadable(path: string, why: string): UserError {
  return new UserError(
    `Gourd's ${path} cannot be read: ${why}.`,
    'If Gourd is writing it, try again. Otherwise it is damaged, or of another release of Gourd. Nothing was changed.',
  );
}
