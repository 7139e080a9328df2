import { isCancellation, UserError } from '../../core/errors';
import { describeCounts, describeWaiting } from '../../core/experiment/status/describe';
import type { Experiment } from '../../core/experiment/experiment';
import { isFailure, type ExperimentStatus } from '../../core/experiment/model';
import type { Host } from '../../core/hosts/host';
import { OutOfReachError } from '../../core/hosts/ssh/errors';
import { SlurmError } from '../../core/slurm/commands';
import { pollingQueue } from '../../core/slurm/submit/queue';
import type { Task } from '../../core/task';
import { plural } from '../../core/text/plural';
import { printable, printJson } from '../output';
import { interruptible } from './interrupt';
import type { ExperimentOptions } from './options';
import { ProgressLine } from './progress';
import { formatSummary } from './report';

/** While the host or Slurm is away, the pause between looks doubles this many times. */
const MAX_DOUBLINGS = 4;

/** Runs `work` with a progress line, and a signal that Ctrl-C aborts. */
export function withTask<T>(
  options: ExperimentOptions,
  work: (task: Required<Task>) => Promise<T>,
): Promise<T> {
  const line = new ProgressLine(options.verbose);
  return interruptible((signal) =>
    work({ signal, report: line.report, isPatient: options.wait ?? false }),
  ).finally(() => line.clear());
}

/** Refreshes until nothing is going. With `tend` it also sees to it that all runs get their turn. */
export function watch(
  experiment: Experiment,
  host: Host,
  options: ExperimentOptions,
  tend: boolean,
): Promise<ExperimentStatus> {
  const began = Date.now();
  // The longer it has taken, the less hurry there is to hear of the end.
  const growing = (least: number, most: number) => Math.min(most, Math.max(least, (Date.now() - began) / 10));
  const queue = pollingQueue(host, () => (options.pollSeconds ?? 0) * 1000 || growing(2_000, 60_000));
  return withTask(options, async ({ signal, report }) => {
    const afterscripts = { timeoutSeconds: options.afterscriptTimeout, signal };
    for (let failures = 0; ;) {
      try {
        const status = await experiment.refresh(host, { queue, tend, afterscripts });
        printMessages(experiment);
        if (!status.active && !(tend && status.waitingForRoom)) return status;
        report(
          [
            `Experiment ${status.info.number}: ${describeCounts(status.counts)}.`,
            ...status.notices,
            describeWaiting(status),
          ]
            .filter((text, at, all) => !all.slice(0, at).join().includes(text))
            .join(' '),
        );
        failures = 0;
      } catch (error) {
        const passing =
          error instanceof OutOfReachError || (error instanceof SlurmError && error.kind === 'unreachable');
        if (!passing) throw error;
        failures = Math.min(failures + 1, MAX_DOUBLINGS);
        report(`Trying again. ${error.reason}`);
      }
      await experiment.pause(growing(500, 5_000) * 2 ** failures, signal);
    }
  });
}

/** The end of a verb that launches: waits if that is asked for, and reports. `unjudged` runs cannot make it fail. */
export async function conclude(
  experiment: Experiment,
  host: Host,
  options: ExperimentOptions,
  json: object = {},
  unjudged: readonly number[] = [],
): Promise<void> {
  const { number, mode } = experiment.info;
  const waits = mode === 'local' ? !options.detach : options.wait;
  printMessages(experiment);
  if (waits) await waitForEnd(experiment, host, options);
  const status = experiment.status();
  const { counts, info, notices, runs } = status;
  const spared = new Set(unjudged);
  if (
    waits &&
    runs.some(
      (run) =>
        run.replacedBy === null &&
        !spared.has(run.id) &&
        (isFailure(run, info) || run.state === 'unscheduled'),
    )
  ) {
    process.exitCode = 1;
  }
  const missing = waits && (await experiment.findMissingFile(host));
  if (missing) {
    const keys = missing.keys.map((key) => `\`${key}\``).join(' or ');
    console.error(
      printable(`note: ${missing.message} Add it to ${keys}, then use "trellis update ${number}".`),
    );
  }
  if (options.json) {
    for (const notice of notices) console.error(notice);
    printJson({ experiment: number, ...json, counts, notices });
    return;
  }
  if (waits) {
    console.log(formatSummary(status, options));
    if (info.metrics.length > 0 || info.programs.some(({ command }) => command))
      await (await import('../analyse/verdict')).printVerdict(experiment, host);
    return;
  }
  console.log([`Experiment ${number}: ${describeCounts(counts)}.`, ...notices].join('\n'));
  if (status.waitingForRoom)
    console.log(`Submit the rest as room appears with "trellis continue ${number} --wait".`);
  else if (status.active) console.log(`Follow it with "trellis status ${number} --follow".`);
}

function printMessages(experiment: Experiment): void {
  for (const message of experiment.takeMessages())
    console.error(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${printable(message)}`);
}

async function waitForEnd(experiment: Experiment, host: Host, options: ExperimentOptions): Promise<void> {
  const { number, mode } = experiment.info;
  try {
    await watch(experiment, host, options, true);
  } catch (error) {
    if (!isCancellation(error)) throw error;
    // Ctrl-C stops what a terminal seems to be running, but nobody expects it to empty a cluster's queue.
    if (mode === 'local')
      console.error(`Cancelled ${plural((await experiment.cancel(host)).length, 'run')}.`);
    else
      throw new UserError(
        `Stopped waiting; experiment ${number} goes on.`,
        `To stop it, use "trellis cancel ${number}".`,
      );
  }
}
