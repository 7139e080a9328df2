// What is stored for an experiment. Whatever a release wrote must open in every later one: add optional
// fields freely, and for anything else raise FORMAT and migrate on reading.
import { z } from 'zod';
import type { PlannedInput } from '../../gourd/plan-model';
import { isListOf, isNumber, isObject, isText, listOf } from './bulk';
import { rangesSchema } from './ranges';

export const FORMAT = 1;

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

const programSchema = z.object({
  name: z.string(),
  binary: z.string(),
  arguments: z.array(z.string()).readonly(),
  afterscript: z.string().nullable(),
  limits: limitsSchema,
  sha256: z.string().nullable(),
  commit: z.string().optional(),
});

/** `experiment.json`, written once. */
export const recordSchema = z.object({
  format: z.literal(FORMAT),
  /** Also stands in the host's folder, to show that the files there are this experiment's. */
  id: z.string(),
  info: z.object({
    number: z.int().min(1),
    name: z.string(),
    createdAt: z.string(),
    mode: z.enum(['local', 'slurm']),
    host: z.string().nullable(),
    configFile: z.string(),
    programs: z.array(programSchema),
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
  /** On the host. */
  outputPath: z.string(),
  metricsPath: z.string(),
  snapshot: z.string().optional(),
  inputCount: count,
  runCount: count,
  warnOnLabelOverlap: z.boolean(),
  local: z.object({ numThreads: count.optional(), enforceTimeLimit: z.boolean() }),
  slurm: slurmSchema.nullable(),
});
export type ExperimentRecord = z.infer<typeof recordSchema>;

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
  format: z.literal(FORMAT),
  batches: z.array(batchSchema),
  /** New runs, with ids that follow the plan's: the run that each replaces, and its parent. */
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
  batches: [],
  reruns: [],
  limits: [],
  cancelled: [],
  heldBecause: null,
};
