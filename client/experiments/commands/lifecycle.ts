import { UserError } from '../../../core/errors';
import { describeLimits } from '../../../core/experiment/status/describe';
import { isFinished, type RunStatus } from '../../../core/experiment/model';
import { plural } from '../../../core/text/plural';
import { requireTrust, withProgress } from '../../commands';
import { confirm, notify } from '../prompts';
import type { Services } from '../services';
import type { Tracker } from '../tracking/tracker';
import { askLimits } from './limits';
import { pickExperiment, pickRuns } from './pick';
import { idsOf, runsUnder, targetsOf, type Target } from './targets';

/** The runs that a command can act on. */
export interface Eligible {
  /** As in "3 unfinished runs". */
  readonly adjective: string;
  readonly test: (run: RunStatus) => boolean;
}

const UNSCHEDULED: Eligible = { adjective: 'unscheduled', test: ({ state }) => state === 'unscheduled' };
const UNFINISHED: Eligible = { adjective: 'unfinished', test: ({ state }) => !isFinished(state) };

export async function continueExperiment(
  { tracker }: Services,
  clicked?: unknown,
  selection?: unknown,
): Promise<void> {
  for (const { tracked } of await eligibleTargets(tracker, clicked, selection, UNSCHEDULED)) {
    const launched = await withProgress(`Continuing ${tracked.title}`, (task) =>
      tracked.act((experiment, host) => experiment.continue(host, task)),
    );
    if (launched === 0)
      notify(
        'info',
        `Nothing more of ${tracked.title} can be launched now. ${tracked.latest.notices.join(' ')}`,
      );
  }
}

export async function cancelRuns(
  { tracker }: Services,
  clicked?: unknown,
  selection?: unknown,
): Promise<void> {
  for (const target of await eligibleTargets(tracker, clicked, selection, UNFINISHED)) {
    const { tracked } = target;
    const runs = await chooseRuns(target, UNFINISHED, 'Which runs should be cancelled?');
    await confirm(
      `Cancel ${plural(runs.length, 'run')} of ${tracked.title}?`,
      'Those that are going are killed. Runs that have finished keep their results.',
      runs.length === 1 ? 'Cancel Run' : 'Cancel Runs',
    );
    await withProgress(`Cancelling runs of ${tracked.title}`, () =>
      tracked.act((experiment, host) => experiment.cancel(host, idsOf(runs))),
    );
  }
}

export async function setLimits(
  { tracker }: Services,
  clicked?: unknown,
  selection?: unknown,
): Promise<void> {
  for (const target of await eligibleTargets(tracker, clicked, selection, UNSCHEDULED)) {
    const { tracked } = target;
    const runs = await chooseRuns(target, UNSCHEDULED, 'Whose limits should change?');
    const limits = await askLimits(tracked, runs, 'Apply');
    const changed = await tracked.act((experiment, host) => experiment.setLimits(host, limits, idsOf(runs)));
    const late = runs.length - changed.length;
    const missed =
      late > 0 ? ` ${plural(late, 'run')} had been submitted meanwhile, under the old limits.` : '';
    notify(
      late > 0 ? 'warning' : 'info',
      `Set for ${plural(changed.length, 'run')}: ${describeLimits(limits)}.${missed}`,
    );
  }
}

export async function eligibleTargets(
  tracker: Tracker,
  clicked: unknown,
  selection: unknown,
  { adjective, test }: Eligible,
): Promise<Target[]> {
  requireTrust();
  const targets = await targetsOf(tracker, clicked, selection, async () =>
    tracker.open(
      await pickExperiment(tracker, 'Which experiment?', {
        has: `${adjective} runs`,
        test: ({ runs }) => runs.some(test),
      }),
    ),
  );
  for (const { tracked } of targets) tracked.experiment.requireOwn();
  return targets;
}

/** Throws a UserError when there are none. */
export function eligibleRuns({ tracked, items }: Target, { adjective, test }: Eligible): RunStatus[] {
  const runs = runsUnder(tracked.latest, items).filter(test);
  if (runs.length > 0) return runs;
  throw new UserError(`There are no ${adjective} runs in that part of ${tracked.title}.`, 'Choose others.');
}

/** Rows of the tree say which runs are meant; the palette has to ask. */
async function chooseRuns(
  target: Target,
  eligible: Eligible,
  question: string,
): Promise<readonly RunStatus[]> {
  const runs = eligibleRuns(target, eligible);
  if (target.items.length > 0) return runs;
  return pickRuns(target.tracked, runs, [{ label: `All ${eligible.adjective} runs`, runs }], question);
}
