// What the palette asks in place of a row of the tree.
import * as vscode from 'vscode';
import { CancelledError, UserError } from '../../../core/errors';
import { describeCounts, placeOf } from '../../../core/experiment/status/describe';
import type { ExperimentStatus, RunStatus } from '../../../core/experiment/model';
import { nameOf } from '../../../core/experiment/status/run-name';
import { plural } from '../../../core/text/plural';
import { answered, input, pick } from '../prompts';
import type { Listing } from '../tracking/shelf';
import type { Tracked } from '../tracking/tracked';
import type { Tracker } from '../tracking/tracker';

/** From more runs than this, one is asked for by its number, and several are chosen in the tree. */
const MAX_PICKED_RUNS = 2000;

export interface Wanted {
  readonly test: (status: ExperimentStatus) => boolean;
  /** Ends the sentence "No experiment has ...". */
  readonly has: string;
}

/** Asks only if there is a choice. */
export async function pickExperiment(
  tracker: Tracker,
  placeHolder: string,
  wanted?: Wanted,
): Promise<Listing> {
  const items = (await tracker.listings()).flatMap((listing) => {
    const status = tracker.all.get(listing)?.latest;
    if (!listing.info || (wanted && status && !wanted.test(status))) return [];
    const { number, createdAt, configFile } = listing.info;
    return {
      listing,
      label: `#${number} ${tracker.nameOf(listing.info)}`,
      description: status && describeCounts(status.counts),
      detail: [
        new Date(createdAt).toLocaleString(),
        placeOf(listing.info),
        vscode.workspace.asRelativePath(configFile),
      ].join(' · '),
    };
  });
  const [only] = items;
  if (only) return items.length === 1 ? only.listing : (await pick(items, { placeHolder })).listing;
  if (wanted) throw new UserError(`No experiment has ${wanted.has}.`, 'See the Experiments view.');
  throw new UserError('There are no experiments yet.', 'Open a gourd.toml and run it.');
}

export async function pickRun({ latest, title }: Tracked): Promise<number> {
  if (latest.runs.length <= MAX_PICKED_RUNS) {
    const items = latest.runs.map((run) => runChoice(run, latest));
    return (await pick(items, { title, placeHolder: 'Which run?' })).run.id;
  }
  const prompt = `The number of the run, from 0 to ${latest.runs.length - 1}`;
  const isRun = (text: string) => /^\d+$/.test(text.trim()) && Number(text) < latest.runs.length;
  return Number(await input({ title, prompt, validateInput: (text) => (isRun(text) ? undefined : prompt) }));
}

export interface Scope {
  readonly label: string;
  readonly runs: readonly RunStatus[];
}

/** Narrows `runs` to one of `scopes`, to a program's, or to those that the user ticks. */
export async function pickRuns(
  tracked: Tracked,
  runs: readonly RunStatus[],
  scopes: readonly Scope[],
  placeHolder: string,
): Promise<readonly RunStatus[]> {
  if (runs.length === 1) return runs;
  const { title, info, latest } = tracked;
  const byProgram = info.programs
    .map(({ name }, program) => ({
      label: `Program ${name}`,
      runs: runs.filter((run) => run.program === program),
    }))
    .filter((scope) => scope.runs.length < runs.length);
  const choices: (vscode.QuickPickItem & Partial<Scope>)[] = [...scopes, ...byProgram]
    .filter((scope) => scope.runs.length > 0)
    .map((scope) => ({ ...scope, description: plural(scope.runs.length, 'run') }));
  if (runs.length <= MAX_PICKED_RUNS) choices.push({ label: 'Choose runs…' });
  const scope = await pick(choices, { title, placeHolder });
  if (scope.runs) return scope.runs;
  const options = { title, placeHolder, canPickMany: true, matchOnDescription: true } as const;
  const ticked = answered(
    await vscode.window.showQuickPick(
      runs.map((run) => runChoice(run, latest)),
      options,
    ),
  );
  if (ticked.length === 0) throw new CancelledError();
  return ticked.map(({ run }) => run);
}

function runChoice(run: RunStatus, status: ExperimentStatus) {
  const description = [status.info.programs[run.program]?.name, run.state, run.label]
    .filter(Boolean)
    .join(' · ');
  return { run, label: `${run.id}: ${nameOf(run, status)}`, description };
}
