import { plural } from '../text/plural';
import { orNull } from './columns';
import { counterpartsOf } from './counterparts';
import { Outcome } from './fields';
import { clearly, gainCells, gainHeadings, gainOf, gainTitle, needsDifferences } from './gain';
import type { Gain, Measure, Pair } from './gain';
import { inputValues } from './inputs';
import { significant } from './numbers';
import { sortByKey } from './order';
import type { Results, Runs } from './results';
import { extent } from './statistics';
import { boundNotes, heading, measure, type Table } from './table';
import { trialsOf, type Trial } from './trials';

/** A case is listed when it changed by more than this fraction, and by more than its repetitions' noise. */
const DEFAULT_THRESHOLD = 0.1;

const VERDICTS = ['now fails', 'worse', 'now solved', 'better'] as const;
export type Verdict = (typeof VERDICTS)[number];

export interface Change {
  readonly program: string;
  readonly input: string;
  /** The input's file and parameters. */
  readonly given: string;
  readonly verdict: Verdict;
  readonly now: Trial;
  readonly before: Trial;
  /** Above 1 is better than before. NaN unless both were solved with positive values. */
  readonly gain: number;
}

export interface Regressions extends Measure {
  readonly threshold: number;
  readonly byDifference: boolean;
  /** How many runs were left out because one side is unfinished. */
  readonly unfinished: number;
  readonly experiments: { readonly now: number; readonly before: number };
  readonly programs: readonly { readonly name: string; readonly gain: Gain }[];
  /** The worst first. */
  readonly changes: readonly Change[];
  readonly notes: readonly string[];
}

/** Compares each program with its namesake in a reference experiment, on the inputs that both have. */
export function findRegressions(
  results: Results,
  runs: Runs,
  reference: Results,
  by: Measure,
  threshold = DEFAULT_THRESHOLD,
): Regressions {
  const { cases, moved } = counterpartsOf(results, reference);
  const earlierMetric = reference.find(by.metric.key);
  const earlier = trialsOf(reference, reference.runs, earlierMetric ?? { ...by.metric, number: () => NaN });
  const paired = new Map<string, Pair[]>();
  const changes: Change[] = [];
  let [unmatched, unfinished] = [0, 0];
  for (const [program, trials] of trialsOf(results, runs, by.metric)) {
    const pairs: Pair[] = [];
    for (const [key, now] of trials) {
      const before = earlier.get(program)?.get(cases.get(key) ?? '');
      if (!before) unmatched += now.runs.length;
      else if ([now.outcome, before.outcome].includes(Outcome.unfinished)) unfinished += now.runs.length;
      else {
        pairs.push([now, before]);
        const judged = judge([now, before], by, threshold);
        if (!judged) continue;
        const input = String(results.column('input').value(now.runs[0]));
        changes.push({
          program,
          input,
          given: inputValues(results, now.runs[0], results.settings),
          now,
          before,
          ...judged,
        });
      }
    }
    if (earlier.has(program)) paired.set(program, pairs);
  }
  const all = [...paired.values()].flat();
  const byDifference = needsDifferences(all.flat());
  const programs = [...paired].map(([name, pairs]) => ({ name, gain: gainOf(pairs, by, byDifference) }));
  const other = `experiment ${reference.info.number}`;
  const notes = [
    !earlierMetric?.filled && `No run of ${other} has a value of ${by.metric.title}.`,
    unmatched > 0 && `Left out for having no counterpart in ${other}: ${plural(unmatched, 'run')}.`,
    unfinished > 0 && `Left out because one side is unfinished: ${plural(unfinished, 'run')}.`,
    moved !== undefined &&
      `Files are matched by the ends of their paths, so ${moved[0]} is taken for ${moved[1]}.`,
    ...boundNotes(runs, [by.metric]),
  ].filter((note) => note !== false);
  const experiments = { now: results.info.number, before: reference.info.number };
  return {
    ...by,
    unfinished,
    threshold,
    byDifference,
    experiments,
    programs,
    changes: worstFirst(changes),
    notes,
  };
}

/** Why a job that guards against regressions should fail, or null. What could not be compared does not pass. */
export function objectionTo(found: Regressions): string | null {
  const worse = found.changes.filter(({ verdict }) => verdict === 'now fails' || verdict === 'worse').length;
  const slower = found.programs.find(
    ({ gain }) => clearly(gain, found) === 'worse' && 1 / (gain.ratio?.value ?? 1) > 1 + found.threshold,
  );
  if (worse > 0)
    return `Worse or failing since experiment ${found.experiments.before}: ${plural(worse, 'input')}.`;
  if (slower) return `${slower.name} is worse than in experiment ${found.experiments.before}.`;
  if (found.unfinished > 0) return `Not finished, so not compared: ${plural(found.unfinished, 'run')}.`;
  return found.programs.some(({ gain }) => gain.common > 0)
    ? null
    : `No input has a value of ${found.metric.title} in both experiments.`;
}

export function regressionTable(found: Regressions): Table {
  const count = (program: string, verdict: Verdict) =>
    found.changes.filter((change) => change.program === program && change.verdict === verdict).length;
  const headings = [
    heading('program', 'Program'),
    heading('now-fails', 'Now fails', true),
    heading('worse', 'Worse', true),
    heading('now-solved', 'Now passes', true),
    heading('better', 'Better', true),
    heading('common', 'In both', true),
    ...gainHeadings(found, found.byDifference),
  ];
  const rows = found.programs.map(({ name, gain }) => [
    name,
    ...VERDICTS.map((verdict) => count(name, verdict)),
    gain.common,
    ...gainCells(gain, found.byDifference),
  ]);
  const { now, before } = found.experiments;
  const regression = found.byDifference
    ? `a difference ${found.higherIsBetter ? 'below' : 'above'} 0`
    : 'below 1×';
  const method =
    `${found.metric.title} in experiment ${now} against experiment ${before}; ${regression} is a regression. An input ` +
    `counts as worse or better when it changed by more than ${significant(found.threshold * 100, 4)}%, and by more than its repetitions vary.`;
  return { headings, rows, notes: [method, ...found.notes] };
}

export function changeTable(found: Regressions): Table {
  const headings = [
    heading('program', 'Program'),
    heading('input', 'Input'),
    { ...heading('given', 'Given'), optional: true },
    heading('change', 'Change'),
    measure('before', `Experiment ${found.experiments.before}`, found.metric.unit),
    measure('now', `Experiment ${found.experiments.now}`, found.metric.unit),
    measure('ratio', gainTitle(found), 'ratio'),
  ];
  const rows = found.changes.map(({ program, input, given, verdict, before, now, gain }) => [
    ...[program, input, given || null, verdict],
    ...[before.value, now.value, gain].map(orNull),
  ]);
  return { headings, rows, notes: [] };
}

function judge(pair: Pair, by: Measure, threshold: number): Pick<Change, 'verdict' | 'gain'> | null {
  const [now, before] = pair;
  if (now.outcome !== before.outcome) {
    return { verdict: now.outcome === Outcome.failed ? 'now fails' : 'now solved', gain: NaN };
  }
  // A count that went from 0 to 5, or a negative score, has no ratio and may still have got worse.
  const gain = gainOf([pair], by, now.value <= 0 || before.value <= 0);
  const rise = now.value - before.value;
  const base = gain.ratio ? Math.min(now.value, before.value) : Math.abs(before.value);
  if (!(Math.abs(rise) > base * threshold) || !(clearly(gain, by) ?? areApart(pair))) return null;
  return { verdict: rise > 0 === by.higherIsBetter ? 'better' : 'worse', gain: gain.ratio?.value ?? NaN };
}

/** With two or three repeats the interval is so wide that it would hide a doubling, which a single run shows. */
function areApart([now, before]: Pair): boolean {
  const [[nowLeast, nowMost], [beforeLeast, beforeMost]] = [extent(now.values), extent(before.values)];
  return nowLeast > beforeMost || nowMost < beforeLeast;
}

function worstFirst(changes: readonly Change[]): Change[] {
  const bySize = sortByKey(changes, (change) => Math.abs(Math.log(change.gain)), true);
  return sortByKey(bySize, (change) => VERDICTS.indexOf(change.verdict));
}
