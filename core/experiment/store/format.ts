// What is stored for an experiment. Whatever a release wrote must open in every later one: add optional
// fields freely, and for anything else raise FORMAT and migrate on reading.
import { z } from 'zod';
import type { PlannedInput } from '../../gourd/plan-model';
import type { ExperimentInfo } from '../model';
import { isListOf, isNumber, isObject, isText, listOf } from './bulk';
import { rangesSchema } from './ranges';

export const FORMAT = 2;

/** Format 2 only added fields, each of which has a default. */
const formatSchema = z.literal([1, FORMAT]);

const count = z.int().min(0);

const limitsSchema = z.object({
  timeLimitSeconds: z.number().optional(),
  cpus: z.number().optional(),
  memPerCpuMb: z.number().optional(),
  gres: z.string().optional(),
  memoryMb: z.number().optional(),
  memPerGpuMb: z.number().optional(),
  gpus: z.string().optional(),
  cpusPerGpu: z.number().optional(),
  nodes: z.number().optional(),
  tasks: z.number().optional(),
  partition: z.string().optional(),
  qos: z.string().optional(),
  constraint: z.string().optional(),
  exclude: z.string().optional(),
});

const slurmSchema = z.object({
  experimentName: z.string(),
  /** On the host. */
  outputFolder: z.string(),
  cluster: z.string().optional(),
  partition: z.string().optional(),
  maxRunning: z.number().optional(),
  setup: z.array(z.string()).readonly().default([]),
  account: z.string().optional(),
  arraySizeLimit: z.number().optional(),
  maxSubmit: z.number().optional(),
  mailType: z.string().optional(),
  mailUser: z.string().optional(),
  begin: z.string().optional(),
  additionalArgs: z.array(z.string()).readonly(),
  runsPerTask: z.int().min(1),
  modules: z.array(z.string()).readonly(),
});

const templateSchema = z.array(z.union([z.string(), z.object({ name: z.string() })])).readonly();
const variablesSchema = z.record(z.string(), templateSchema);

const rulesSchema = z.object({
  env: variablesSchema,
  setup: z.array(z.string()).readonly(),
  workdir: z.string().optional(),
  successCodes: z.array(z.int()).readonly().optional(),
  after: z.array(z.string()).readonly(),
  checkpoint: z.object({ signal: z.string(), beforeSeconds: z.number(), restarts: z.number() }).optional(),
  graceSeconds: z.number().optional(),
});

const programSchema = z.object({
  name: z.string(),
  binary: z.string(),
  command: z
    .object({
      kind: z.literal('command'),
      text: z.string(),
      words: z.array(templateSchema).readonly(),
      env: variablesSchema,
    })
    .nullable()
    .default(null),
  rules: rulesSchema.default({ env: {}, setup: [], after: [] }),
  arguments: z.array(z.string()).readonly(),
  afterscript: z.string().nullable(),
  limits: limitsSchema,
  sha256: z.string().nullable(),
  commit: z.string().optional(),
  afterscriptSha256: z.string().nullable().default(null),
  wholeNode: z.object({ cpus: count, gpus: count }).optional(),
  project: z.string().nullable().default(null),
  home: z.string().default('.'),
  links: z.record(z.string(), z.string()).default({}),
  files: z
    .array(z.object({ path: z.string(), sha256: z.string(), size: z.number(), modifiedMs: z.number() }))
    .readonly()
    .default([]),
});

const metricSchema = z.object({
  name: z.string(),
  regex: z.string().optional(),
  file: z.string().optional(),
  take: z.enum(['last', 'min', 'max']),
  goal: z.enum(['min', 'max']).optional(),
});

const storedRecordSchema = z.object({
  format: formatSchema,
  /** Also stands in the host's folder, to show that the files there are this experiment's. */
  id: z.string(),
  info: z.object({
    number: z.int().min(1),
    name: z.string(),
    createdAt: z.string(),
    mode: z.enum(['local', 'slurm']),
    host: z.string().nullable(),
    cluster: z.string().optional(),
    configFile: z.string(),
    revision: z.int().min(1).default(1),
    programs: z.array(programSchema).readonly(),
    metrics: z.array(metricSchema).readonly().default([]),
    parameters: z.record(z.string(), z.object({ repeats: z.boolean(), numeric: z.boolean() })).default({}),
    labels: z
      .array(
        z.object({ name: z.string(), regex: z.string(), priority: z.number(), rerunByDefault: z.boolean() }),
      )
      .readonly(),
    provenance: z.object({
      configText: z.string(),
      git: z.object({ commit: z.string(), dirty: z.boolean() }).nullable(),
      slurmRelease: z.string().nullable(),
      trellisVersion: z.string(),
    }),
  }),
  /** The command line's flags for reaching the host, so that later verbs need none. */
  connection: z.record(z.string(), z.string()),
  /** Where the store was made, which tells whether the project has moved since. */
  experimentsFolder: z.string(),
  /** For an experiment over SSH: the machine that it was started from. */
  machine: z.string().optional(),
  /** For a store that `attach` made: the project that started the experiment, if that is another. */
  origin: z.object({ configFile: z.string(), experimentsFolder: z.string() }).optional(),
  /** What its folders are called, when `attach` found that number taken here. */
  numberOnHost: z.int().min(1).optional(),
  /** On the host. */
  outputPath: z.string(),
  metricsPath: z.string(),
  /** The revision's uploads. */
  snapshot: z.string().optional(),
  /** See `Site.root` and `Site.uploads`. */
  root: z.string().optional(),
  uploads: z.array(z.string()).readonly().default([]),
  stopAfterFailures: count.optional(),
  inputCount: count,
  runCount: count,
  warnOnLabelOverlap: z.boolean(),
  local: z.object({
    numThreads: count.optional(),
    sequential: z.boolean().optional(),
    enforceTimeLimit: z.boolean(),
    enforceLimits: z.boolean().default(false),
  }),
  slurm: slurmSchema.nullable(),
});

/** `experiment.json`, written once for each revision. */
export const recordSchema = storedRecordSchema.transform((record): ExperimentRecord => {
  const folder = record.info.configFile.replace(/[/\\][^/\\]*$/, '');
  const uploaded = [record.snapshot, ...folder.split(/[:/\\?]/).filter(Boolean)].join('/');
  return { ...record, root: record.root ?? (record.snapshot === undefined ? folder : uploaded) };
});
export type ExperimentRecord = Omit<z.infer<typeof storedRecordSchema>, 'info' | 'root'> & {
  readonly info: ExperimentInfo;
  readonly root: string;
};

/** `sources.json`: the files that a revision's runs depend on, by their path from the project's folder. */
export const sourcesSchema = z.object({
  hashes: z.custom<Record<string, string>>(
    (hashes) => isObject(hashes) && Object.values(hashes).every(isText),
  ),
  /** Those in the snapshot. */
  project: listOf(isText),
  /** Those of each program that is no `command`. */
  parts: z.record(z.string(), listOf(isText)),
});
export type Sources = z.infer<typeof sourcesSchema>;

/** `change.json`: what an update did to the runs. Its new runs are those of its own `plan.jsonl`. */
export const changeSchema = z.object({
  /** The id of its first new run, which says how many reruns came before it. */
  firstRun: count,
  /** For each new run, the one that it replaces, or -1. */
  replaces: listOf(isNumber),
  /** Runs that had not started and are now this revision's, two numbers each: its id and its input. */
  takenOver: listOf(isNumber),
  /** Runs that had not started and are no longer asked for. */
  dropped: rangesSchema,
  /** All the runs that are outdated as of this revision, and all that it does not ask for. */
  outdated: rangesSchema,
  unasked: rangesSchema,
});
export type Change = z.infer<typeof changeSchema>;

export const NO_CHANGE: Change = {
  firstRun: 0,
  replaces: [],
  takenOver: [],
  dropped: [],
  outdated: [],
  unasked: [],
};

/** A line of `plan.jsonl`, written once. Lines are short enough to read without stalling the editor. */
export const planChunkSchema = z.object({
  inputs: listOf(isInput),
  /** Four numbers a run: program, input, parent or -1, repeat. */
  runs: listOf(isNumber),
});

function isInput(input: unknown): input is PlannedInput {
  return (
    isObject(input) &&
    isText(input.name) &&
    (input.stdin === null || isText(input.stdin)) &&
    isListOf(input.arguments, isText) &&
    (input.group === null || isText(input.group)) &&
    isObject(input.parameters) &&
    Object.values(input.parameters).every(isText)
  );
}

const batchSchema = z.object({
  /** Names the batch's folder, and finds its job in the queue. */
  tag: z.string().regex(/^[\w-]+$/),
  runs: rangesSchema,
  /** On Slurm, the run at position p belongs to array task p / runsPerTask. */
  runsPerTask: z.int().min(1),
  /** Null from the intent to launch until the launch is known to have happened. */
  launchedAt: z.number().nullable(),
  jobId: z.int().nullable(),
  /** Runs that the batch ended without starting. They are unscheduled again. */
  released: rangesSchema,
});
export type Batch = z.infer<typeof batchSchema>;

/** `state.json`: every decision made about the experiment. Replaced whole, under the lock. */
export const stateSchema = z.object({
  format: formatSchema,
  /** Rises by one at each change. */
  serial: count.default(0),
  /** The folders of the revisions after the first. Naming one here is what makes it count. */
  revisions: z.array(z.string().regex(/^[\w-]+$/)).default([]),
  batches: z.array(batchSchema),
  /** New runs, with the ids that no revision's plan has: the run that each replaces, and its parent. */
  reruns: z.array(z.tuple([count, count.nullable()])),
  /** Applied in order over the programs' limits. */
  limits: z.array(z.object({ runs: rangesSchema, limits: limitsSchema })),
  cancelled: rangesSchema,
  /** Why unscheduled runs wait, if a watcher should submit them as room appears. */
  heldBecause: z.string().nullable(),
});
export type State = z.infer<typeof stateSchema>;

export const INITIAL_STATE: State = {
  format: FORMAT,
  serial: 0,
  revisions: [],
  batches: [],
  reruns: [],
  limits: [],
  cancelled: [],
  heldBecause: null,
};
