// What a runner is told of its runs. Templates are filled here, so runners know nothing of them.
import { fillCommand } from '../../gourd/command/template';
import type { ResourceLimits } from '../../gourd/config';
import type { PlannedInput } from '../../gourd/plan-model';
import { cpusAskedFor, gpusAskedFor } from '../../gourd/resources';
import { DEFAULT_GRACE_SECONDS, PlanWriter } from '../../runner/protocol';
import type { BatchHeader, BatchLine, BatchProgram, RunExtras } from '../../runner/protocol';
import { yieldingForEach } from '../../yielding';
import type { ProgramInfo } from '../model';
import { RunSet } from '../store/run-set';
import type { Store } from '../store/store';
import { earlierRuns } from './after';
import { setupScript } from './setup';

export interface BatchRequest extends Pick<BatchHeader, 'tag' | 'threads' | 'job'> {
  /** In the order in which they are to go. */
  readonly ids: readonly number[];
  readonly runsPerTask: number;
  /** Which limits the runner holds runs to. */
  readonly enforce: 'nothing' | 'time' | 'all';
}

/** The batch's `plan`, and the files that belong to it, by name. */
export async function planFiles(
  store: Store,
  request: BatchRequest,
): Promise<(readonly [string, string | Buffer])[]> {
  const { tag, ids, runsPerTask, threads, job, enforce } = request;
  const members = new RunSet(ids);
  const places = new Map<ProgramInfo, number>();
  const programs: BatchProgram[] = [];
  const files: [string, string][] = [];
  let coordinated = enforce === 'all';
  const plan = new PlanWriter(Math.ceil(ids.length / runsPerTask));
  await yieldingForEach(ids, (id, position) => {
    const info = store.programOf(id);
    if (!places.has(info)) places.set(info, programs.push(programOf(store, id)) - 1);
    if (info.rules.after.length) {
      const tagOf = (other: number) => (members.has(other) ? tag : (store.index.batchOf[other]?.tag ?? null));
      files.push([`before-${id}`, JSON.stringify(earlierRuns(store, id, tagOf))]);
    }
    coordinated ||= files.length > 0 || store.run(id).parent !== null;
    plan.add(lineOf(store, request, id, places.get(info) ?? 0));
    if ((position + 1) % runsPerTask === 0 || position + 1 === ids.length) plan.endTask();
  });
  const { output, metrics } = store.layout;
  const stopAfterFailures = store.record.stopAfterFailures ?? null;
  const sharesDevices = enforce === 'all';
  const header = {
    tag,
    threads,
    coordinated,
    sharesDevices,
    stopAfterFailures,
    output,
    metrics,
    programs,
    job,
  };
  return [...files, ['plan', plan.finish(header)]];
}

function programOf(store: Store, id: number): BatchProgram {
  const [program, { slurm, info }] = [store.programOf(id), store.record];
  const after = info.programs.flatMap(({ name }, index) => (program.rules.after.includes(name) ? index : []));
  return batchProgram(program, store.run(id).program, slurm?.setup ?? [], after);
}

/** @param firstSetup Lines to run before the program's own. */
export function batchProgram(
  program: ProgramInfo,
  index: number,
  firstSetup: readonly string[],
  after: readonly number[],
): BatchProgram {
  const { command, rules } = program;
  const [first, second] = command?.words ?? [];
  return {
    index,
    words: command ? [] : [program.binary, ...program.arguments],
    isCommand: command !== null,
    inShell: first?.[0] === 'sh' && second?.[0] === '-c',
    setup: setupScript([...firstSetup, ...rules.setup]),
    home: program.home,
    workdir: rules.workdir ?? null,
    project: program.project,
    links: program.links,
    files: program.files,
    successCodes: rules.successCodes ?? [0],
    graceSeconds: rules.graceSeconds ?? DEFAULT_GRACE_SECONDS,
    checkpoint: rules.checkpoint ?? null,
    after,
  };
}

function lineOf(store: Store, { tag, enforce }: BatchRequest, id: number, program: number): BatchLine {
  const { parent, repeat } = store.run(id);
  const limits = store.limitsOf(id);
  const info = store.programOf(id);
  const results = info.rules.after.length ? store.layout.batch(tag, `results-${id}.csv`) : undefined;
  const { words, env } = commandOf(info, store.inputOf(id), { out: store.outputFile(id), repeat, results });
  const awaited = parent !== null && store.cache.outcomes.get(parent)?.state !== 'succeeded';
  const line = [
    id,
    program,
    words,
    parent === null ? store.inputOf(id).stdin : store.outputFile(parent, 'stdout'),
    parent === null ? null : store.placeOf(store.rootOf(id)),
    awaited ? store.placeOf(parent) : null,
    // As for Slurm, a limit of zero is no limit.
    (enforce !== 'nothing' && limits.timeLimitSeconds) || null,
    repeat,
  ] as const;
  if (enforce === 'all') return [...line, { env, ...needsOf(limits) }];
  return env ? [...line, { env }] : line;
}

/** What follows the words that the header has for the program, and the run's own variables. */
export function commandOf(
  { command, rules, arguments: own }: ProgramInfo,
  input: PlannedInput,
  { out, repeat, results }: { out: string; repeat: number; results?: string },
): { words: readonly string[]; env?: RunExtras['env'] } {
  const templates = { words: command?.words ?? [], env: { ...rules.env, ...command?.env } };
  const hasEnv = Object.keys(templates.env).length > 0;
  if (!command && !hasEnv) return { words: input.arguments };
  const { words, env } = fillCommand(templates, {
    input: input.stdin ?? '',
    out,
    repeat: String(repeat),
    results,
    ...input.parameters,
  });
  return { words: [...words, ...(command ? own : []), ...input.arguments], env: hasEnv ? env : undefined };
}

function needsOf(limits: ResourceLimits): RunExtras {
  const [cpus, gpus] = [cpusAskedFor(limits), gpusAskedFor(limits)];
  const { memoryMb, memPerCpuMb = 0, memPerGpuMb = 0 } = limits;
  const megabytes = memoryMb ?? memPerGpuMb * gpus + memPerCpuMb * (cpus ?? 1);
  return { cpus, gpus: gpus || undefined, memoryKb: megabytes * 1024 || undefined };
}
