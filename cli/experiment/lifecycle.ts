import { UserError } from '../../core/errors';
import { findBadNode } from '../../core/experiment/status/bad-node';
import { describeLimits } from '../../core/experiment/status/describe';
import type { Experiment } from '../../core/experiment/experiment';
import { failedRuns, rerunClosure, suggestRaise } from '../../core/experiment/lifecycle/rerun';
import { isFinished, type ExperimentStatus, type RunState } from '../../core/experiment/model';
import type { ResourceLimits } from '../../core/gourd/config';
import { isGourds } from '../../core/experiment/store/gourd/read-only';
import { plural } from '../../core/text/plural';
import { printable, printJson } from '../output';
import { canPrompt, confirm } from '../prompt';
import { ATTACH_HINT, findExperiments, openOwnExperiment, readStatus, withHostOf } from './open';
import type { ExperimentOptions } from './options';
import { todayOptions } from './today';
import { conclude, withTask } from './watch';

export async function resume(options: ExperimentOptions, number?: number): Promise<void> {
  const experiment = await openOwnExperiment(options, number);
  if (options.dry) return reportDry(experiment, options, 'launch', (state) => state === 'unscheduled');
  await withHostOf(experiment, options, async (host) => {
    const launched = await withTask(options, (task) => experiment.continue(host, task));
    if (!options.json) console.log(`Launched ${plural(launched, 'run')}.`);
    await conclude(experiment, host, options, { launched });
  });
}

export async function cancel(options: ExperimentOptions, number?: number): Promise<void> {
  const numbers = options.all && number === undefined ? await ownNumbers(options) : [number];
  if (numbers.length === 0) console.error(`note: This project has no experiments. ${ATTACH_HINT}`);
  const results: { experiment: number; cancelled: number[] }[] = [];
  for (const each of numbers) {
    const experiment = await openOwnExperiment(options, each);
    if (options.dry) {
      await reportDry(experiment, options, 'cancel', (state) => !isFinished(state));
      continue;
    }
    const ids = chosenRuns(experiment, options);
    const open = experiment.status().runs.some((run) => !isFinished(run.state));
    const cancelled = open
      ? await withHostOf(experiment, options, (host) => experiment.cancel(host, ids))
      : [];
    results.push({ experiment: experiment.info.number, cancelled });
    if (!options.json)
      console.log(`Cancelled ${plural(cancelled.length, 'run')} of experiment ${experiment.info.number}.`);
  }
  if (options.json && !options.dry) printJson({ ...results.at(-1), experiments: results });
}

export async function rerun(options: ExperimentOptions, number?: number): Promise<void> {
  const experiment = await openOwnExperiment(options, number);
  await withHostOf(experiment, options, async (host) => {
    const status = await experiment.refresh(host, {
      afterscripts: { timeoutSeconds: options.afterscriptTimeout },
    });
    const chosen = chosenRuns(experiment, options);
    const within = chosen && new Set(chosen);
    const ids = options.runs && chosen ? chosen : failedRuns(status).filter((id) => within?.has(id) ?? true);
    const repeated = rerunClosure(status.runs, ids).map((run) => run.id);
    const notice =
      ids.length > 0 && (await experiment.rerunNotice(host, repeated, todayOptions(experiment, options)));
    if (notice)
      console.error(
        printable(`note: ${notice} "trellis update ${status.info.number}" uses the project as it is now.`),
      );
    if (options.dry || ids.length === 0) {
      const text = options.dry
        ? `Would rerun ${plural(repeated.length, 'run')}.`
        : 'No run has failed. Choose runs to repeat with -r.';
      report(experiment, options, { runs: repeated }, text);
      return;
    }
    const limits = { ...(await offerExclusion(status, options)), ...limitsIn(options) };
    const raised = Object.keys(limits).some((key) => key !== 'exclude')
      ? {}
      : await offerRaise(experiment, ids, options);
    const runs = await withTask(options, (task) => experiment.rerun(host, ids, { ...task, limits, raised }));
    if (!options.json) console.log(`Added ${plural(runs.length, 'run')}, from run ${runs[0] ?? ''} on.`);
    await conclude(experiment, host, options, { runs });
  });
}

export async function setLimits(options: ExperimentOptions, number?: number): Promise<void> {
  const limits = limitsIn(options);
  if (Object.keys(limits).length === 0)
    throw new UserError('No limit was given.', 'Use --time, --cpus, --mem, --gres or --exclude.');
  const experiment = await openOwnExperiment(options, number);
  if (options.dry) return reportDry(experiment, options, 'change', (state) => state === 'unscheduled');
  const runs = await withHostOf(experiment, options, (host) =>
    experiment.setLimits(host, limits, chosenRuns(experiment, options)),
  );
  if (runs.length === 0) {
    throw new UserError(
      'None of those runs is still unscheduled.',
      'To repeat runs with other limits, give the limits to "trellis rerun".',
    );
  }
  report(experiment, options, { runs }, `Set ${describeLimits(limits)} for ${plural(runs.length, 'run')}.`);
}

async function ownNumbers(options: ExperimentOptions): Promise<number[]> {
  const { folder, numbers } = await findExperiments(options);
  return numbers.filter((number) => !isGourds(folder, number));
}

/** The runs that the flags name; undefined when they name none in particular. */
export function chosenRuns(
  experiment: Experiment,
  { runs, program }: ExperimentOptions,
): readonly number[] | undefined {
  for (const id of runs ?? []) experiment.paths(id);
  if (program === undefined) return runs;
  const names = experiment.info.programs.map(({ name }) => name);
  const index = names.indexOf(program);
  if (index < 0)
    throw new UserError(`The experiment has no program ${program}.`, `Choose one of: ${names.join(', ')}.`);
  const all = experiment.status().runs;
  return (runs ?? [...all.keys()]).filter((id) => all[id]?.program === index);
}

function limitsIn({ timeLimit, cpus, memPerCpu, gres, exclude }: ExperimentOptions): ResourceLimits {
  const limits = { timeLimitSeconds: timeLimit, cpus, memPerCpuMb: memPerCpu, gres, exclude };
  return Object.fromEntries(Object.entries(limits).filter(([, value]) => value !== undefined));
}

async function offerExclusion(
  { info, runs }: ExperimentStatus,
  options: ExperimentOptions,
): Promise<ResourceLimits> {
  const node = info.mode === 'slurm' && options.exclude === undefined ? findBadNode(runs) : undefined;
  if (!node) return {};
  const { finding, name, exclude } = node;
  if (canPrompt(options))
    return (await confirm(printable(`${finding} Rerun without ${name}?`))) ? { exclude } : {};
  console.error(printable(`note: ${finding} --exclude ${exclude} would leave it out.`));
  return {};
}

async function offerRaise(
  experiment: Experiment,
  ids: readonly number[],
  options: ExperimentOptions,
): Promise<ResourceLimits> {
  const { timeouts, outOfMemory, limits } = suggestRaise(experiment.status(), ids);
  if (options.raiseLimits || Object.keys(limits).length === 0) return limits;
  const cause = `${plural(timeouts + outOfMemory, 'run')} ran out of time or memory.`;
  if (canPrompt(options))
    return (await confirm(`${cause} Raise their limits to ${describeLimits(limits)}?`)) ? limits : {};
  console.error(`note: ${cause} --raise-limits would give them ${describeLimits(limits)}.`);
  return {};
}

async function reportDry(
  experiment: Experiment,
  options: ExperimentOptions,
  verb: string,
  applies: (state: RunState) => boolean,
): Promise<void> {
  const status = await readStatus(experiment, options);
  const ids = chosenRuns(experiment, options) ?? [...status.runs.keys()];
  const runs = ids.filter((id) => applies(status.runs[id]?.state ?? 'lost'));
  report(
    experiment,
    options,
    { runs },
    `Would ${verb} ${plural(runs.length, 'run')} of experiment ${status.info.number}.`,
  );
}

export function report(experiment: Experiment, options: ExperimentOptions, json: object, text: string): void {
  if (options.json) printJson({ experiment: experiment.info.number, ...json });
  else console.log(text);
}
