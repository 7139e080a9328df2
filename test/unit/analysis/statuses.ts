// Experiments as analysis receives them, made up so that the right answers can be worked out by hand.
import { Results } from '../../../core/analysis/results';
import { isFinished, RUN_STATES } from '../../../core/experiment/model';
import type { ExperimentStatus, RunMetrics, RunStatus, StateCounts } from '../../../core/experiment/model';
import type { PlannedInput } from '../../../core/gourd/plan-model';

export interface RunSketch extends Partial<Omit<RunStatus, 'program' | 'input'>> {
  readonly program: string;
  readonly input: string | (Partial<PlannedInput> & { name: string });
  /** The wall time. */
  readonly seconds?: number;
  readonly usage?: Partial<RunMetrics>;
}

const LIMITS = { timeLimitSeconds: 100, cpus: 1, memPerCpuMb: 1024 };

/** A run has succeeded, under a time limit of 100 s, unless its sketch says otherwise. */
export function statusOf(sketches: readonly RunSketch[], number = 1): ExperimentStatus {
  const names = [...new Set(sketches.map((sketch) => sketch.program))].sort();
  const runs = sketches.map((sketch, id) => runOf(sketch, id, names));
  const count = (own: readonly RunStatus[]) =>
    Object.fromEntries(
      RUN_STATES.map((state) => [
        state,
        own.filter((run) => run.state === state && run.replacedBy === null).length,
      ]),
    ) as StateCounts;
  return {
    info: {
      number,
      name: 'solvers',
      createdAt: '2025-01-01T00:00:00Z',
      mode: 'slurm',
      host: null,
      configFile: '/project/gourd.toml',
      programs: names.map((name) => ({
        name,
        binary: `/project/${name}`,
        arguments: [],
        afterscript: null,
        limits: LIMITS,
        sha256: null,
        command: null,
        rules: { env: {}, setup: [], after: [] },
        afterscriptSha256: null,
        project: null,
        home: '/project',
        links: {},
        files: [],
      })),
      revision: 1,
      metrics: [],
      parameters: {},
      labels: [{ name: 'wrong', regex: 'wrong', priority: 1, rerunByDefault: true }],
      provenance: { configText: '', git: null, slurmRelease: '22.05.8', trellisVersion: '0.1.0' },
    },
    runs,
    counts: count(runs),
    countsByProgram: names.map((_, program) => count(runs.filter((run) => run.program === program))),
    active: runs.some((run) => !isFinished(run.state)),
    waitingForRoom: false,
    afterscriptsDue: 0,
    notices: [],
    stale: null,
  };
}

export function resultsOf(sketches: readonly RunSketch[], number = 1): Results {
  return Results.of(statusOf(sketches, number));
}

/** Four programs on a grid of two parameters, with an input for each seed, time-outs, crashes and custom metrics. */
export function largeStatus(runs: number): ExperimentStatus {
  let state = 1;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const inputs = Array.from({ length: runs / 4 }, (_, index) => {
    const [size, density, seed] = [
      2 ** (4 + (index % 10)),
      (1 + (Math.floor(index / 10) % 5)) / 10,
      Math.floor(index / 50),
    ];
    const parameters = { size: String(size), density: String(density), seed: String(seed) };
    const name = `graph_size_${index % 10}_density_${density * 10 - 1}_seed_${seed}`;
    const input = {
      name,
      parameters,
      arguments: Object.values(parameters),
      stdin: `/project/graphs/${seed}/${name}.in`,
    };
    return { input: asStored(input), hardness: size * density * Math.exp(2 * random()) };
  });
  return statusOf(
    ['baseline', 'greedy', 'portfolio', 'tabu'].flatMap((program, rank) =>
      inputs.map(({ input, hardness }, index): RunSketch => {
        const seconds = 0.002 * (rank + 1) * hardness ** (1.25 - rank * 0.13) * Math.exp(random() - 0.5);
        const usage = {
          userSeconds: seconds * 0.9,
          systemSeconds: seconds * 0.05,
          maxRssKb: Math.round(9000 + hardness * 12 * random()),
          cpuSeconds: seconds * 0.95,
          peakMemoryKb: Math.round(9000 + hardness * 12),
          minorFaults: Math.round(hardness * 9),
        };
        const machine = { hostname: `node${index % 12}`, processor: 'AMD EPYC 7452' };
        const run = { program, input, usage, machine, slurmId: `${800 + rank}_${index}` };
        if (seconds > LIMITS.timeLimitSeconds)
          return { ...run, seconds: LIMITS.timeLimitSeconds, state: 'timeout' };
        if (rank === 1 && random() < 0.02) return { ...run, seconds, state: 'failed', signal: 'SIGSEGV' };
        return {
          ...run,
          seconds,
          afterscript: asStored(`nodes=${Math.round(seconds * 9000)}\ngap=${random().toFixed(4)}`),
        };
      }),
    ),
  );
}

/** The store's texts come from JSON. One that was joined from parts costs more when it is first read. */
function asStored<T>(value: T): T {
  return JSON.parse(JSON.stringify(value)) as T;
}

function runOf(
  { program, input, seconds, usage, ...rest }: RunSketch,
  id: number,
  names: readonly string[],
): RunStatus {
  const state = rest.state ?? 'succeeded';
  return {
    id,
    program: names.indexOf(program),
    input: inputOf(input),
    parent: null,
    repeat: 0,
    rerunOf: null,
    replacedBy: null,
    revision: 1,
    outdated: false,
    state,
    reason: null,
    exitCode: state === 'succeeded' ? 0 : null,
    signal: null,
    metrics: seconds === undefined ? null : { wallSeconds: seconds, ...usage },
    machine: null,
    limits: LIMITS,
    slurmId: null,
    afterscript: null,
    afterscriptError: null,
    label: null,
    ...rest,
  };
}

/** Runs that were given one input share one object, as the engine's do. */
const planned = new WeakMap<object, PlannedInput>();

function inputOf(input: RunSketch['input']): PlannedInput {
  const given = typeof input === 'string' ? { name: input } : input;
  const whole = planned.get(given) ?? {
    stdin: null,
    arguments: [given.name],
    group: null,
    parameters: {},
    ...given,
  };
  planned.set(given, whole);
  return whole;
}
