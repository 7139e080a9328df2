import { isDeepStrictEqual } from 'node:util';
import { UserError } from '../../../errors';
import type { Task } from '../../../task';
import { plural } from '../../../text/plural';
import type { ExperimentInfo, RunStatus } from '../../model';
import type { Store } from '../../store/store';
import type { Turn } from '../schedule';
import { worstCaseCost, type Cost } from '../start/cost';
import { provide, tidyUp } from '../start/provide';
import type { Draft } from '../start/draft';
import { hashDraft, type HashedDraft } from '../start/sources';
import { compare, type Comparison, type NewRun, type UpdateRules } from './compare';
import { revise } from './revise';
import { pinCommits } from './today';
import { withdraw } from './withdraw';

/** What an update does, or would do. */
export interface Update {
  /** The newest revision afterwards. */
  readonly revision: number;
  /** Whether that is a new one. */
  readonly isRevised: boolean;
  /** The ids of the new runs, and of the new attempts at earlier ones. */
  readonly added: readonly number[];
  readonly rerun: readonly number[];
  readonly causes: Readonly<Record<NewRun['cause'], number>>;
  /** Runs that had not started: those that now go with today's project, and those no longer asked for. */
  readonly waiting: readonly number[];
  readonly dropped: readonly number[];
  /** Runs that are kept: those whose command or files have changed, and those no longer asked for. */
  readonly outdated: readonly number[];
  readonly unasked: readonly number[];
  readonly changedFiles: readonly string[];
  readonly cost: Cost;
}

/** Without `asksGit`, which may need the network, `git` programs count as unchanged. */
export async function readToday(draft: Draft, options: Task & { asksGit?: boolean }): Promise<HashedDraft> {
  const today = await hashDraft(draft, options);
  return options.asksGit ? pinCommits(today, options) : today;
}

export async function previewUpdate(
  store: Store,
  runs: readonly RunStatus[],
  today: HashedDraft,
  rules: UpdateRules,
): Promise<Update> {
  return summarise(store, runs, today, await compare(store, runs, today, rules));
}

/** Makes the next revision if there is anything to revise, and launches nothing. `look` refreshes the runs. */
export async function update(
  turn: Turn,
  today: HashedDraft,
  options: UpdateRules & Task,
  look: () => Promise<readonly RunStatus[]>,
): Promise<Update> {
  const { store } = turn;
  if (today.plan.runs.length === 0)
    throw new UserError(
      `${today.config.file} makes no runs.`,
      'Give it a program, and check what its globs match.',
    );
  let { runs } = turn;
  let comparison = await compare(store, runs, today, options);
  const foreseen = summarise(store, runs, today, comparison);
  if (!foreseen.isRevised) return foreseen;

  // First what may fail or take long, while the queued runs keep their places.
  // The site may have purged the experiment's folder meanwhile.
  await turn.host.claim(store.layout.claim, store.record.id);
  const provided = await provide(today, store.record.id, options);
  if (comparison.toWithdraw.length > 0) {
    const started = await withdraw(turn, comparison.toWithdraw);
    runs = await look();
    for (const { id, state } of runs) if (state === 'pending') started.add(id);
    comparison = await compare(store, runs, today, options, started);
  }
  const done = { ...summarise(store, runs, today, comparison), isRevised: true, revision: foreseen.revision };
  await revise({ ...turn, runs }, today, provided, comparison);
  await tidyUp(today);
  return done;
}

/** Such as "6 new, 2 failed, 12 outdated". Empty when no run is concerned. */
export function describeUpdate({ causes, waiting, dropped, outdated }: Update): string {
  const parts = [
    [causes.new, 'new'],
    [causes.failed, 'failed'],
    [causes.follows, 'following'],
    [waiting.length, 'not started'],
    [dropped.length, 'to drop'],
    [outdated.length + causes.outdated, 'outdated'],
  ] as const;
  return parts.flatMap(([count, word]) => (count > 0 ? plural(count, word, word) : [])).join(', ');
}

/** What to offer Update for, unasked. Null unless a change of the project concerns a run or how runs are judged. */
export function describeOffer(info: ExperimentInfo, today: HashedDraft, foreseen: Update): string | null {
  if (foreseen.changedFiles.length === 0 && foreseen.added.length === 0) return null;
  const judges = (programs: ExperimentInfo['programs']) =>
    programs.flatMap(({ afterscriptSha256 }) => afterscriptSha256 ?? []).sort();
  const isJudgedAnew = !isDeepStrictEqual(
    JSON.parse(JSON.stringify([today.config.labels, today.config.metrics, judges(today.programs)])),
    [info.labels, info.metrics, judges(info.programs)],
  );
  return describeUpdate(foreseen) || (isJudgedAnew ? 'metrics and labels' : null);
}

/** Such as "train.py, gourd.toml and 3 more files". */
export function describeFiles(names: readonly string[]): string {
  const shown = names.length > 3 ? [...names.slice(0, 2), plural(names.length - 2, 'more file')] : names;
  return shown.length < 2 ? shown.join() : `${shown.slice(0, -1).join(', ')} and ${shown.at(-1) ?? ''}`;
}

function summarise(
  store: Store,
  runs: readonly RunStatus[],
  today: HashedDraft,
  comparison: Comparison,
): Update {
  const { newRuns, takenOver, dropped, outdated, unasked, changedFiles } = comparison;
  const marked = runs.filter((run) => run.outdated && run.replacedBy === null).map(({ id }) => id);
  const isRevised =
    newRuns.length + takenOver.length + dropped.length + changedFiles.length > 0 ||
    !isDeepStrictEqual(marked, outdated);
  const causes = { new: 0, failed: 0, outdated: 0, follows: 0 };
  for (const { cause } of newRuns) causes[cause]++;
  const launched = [...newRuns, ...takenOver].flatMap(({ place }) => today.plan.runs[place] ?? []);
  return {
    revision: store.record.info.revision + Number(isRevised),
    isRevised,
    added: newRuns.filter(({ replaces }) => replaces === null).map(({ id }) => id),
    rerun: newRuns.filter(({ replaces }) => replaces !== null).map(({ id }) => id),
    causes,
    waiting: takenOver.map(({ id }) => id),
    dropped,
    outdated,
    unasked,
    changedFiles,
    cost: worstCaseCost(launched, today.programs),
  };
}
