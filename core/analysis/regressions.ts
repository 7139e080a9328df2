import { plural } from '../text/plural';
import { orNull } from './columns';
import { gainOf, gainTitle, type Gain, type Measure, type Pair } from './comparison';
import { Outcome } from './fields';
import { fileName, inputValues } from './inputs';
import { sortByKey, split } from './order';
import type { Results, Runs } from './results';
import { extent } from './statistics';
import { heading, measure, ratioCells, ratioHeadings, type Table } from './table';
import { trialsOf, type Trial } from './trials';

/** An input is listed when it changed by more than this factor, and by more than its repeats' noise. */
const CHANGE_FACTOR = 1.1;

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
  readonly experiments: { readonly now: number; readonly before: number };
  readonly programs: readonly { readonly name: string; readonly gain: Gain }[];
  /** The worst first. */
  readonly changes: readonly Change[];
  readonly notes: readonly string[];
}

/** Compares each program with its namesake in a reference experiment, on the inputs that both have. */
export function findRegressions(results: Results, runs: Runs, reference: Results, by: Measure): Regressions {
  const counterparts = matchInputs(results, reference);
  const earlierMetric = reference.find(by.metric.key);
  const earlier = trialsOf(reference, reference.runs, earlierMetric ?? { ...by.metric, number: () => NaN });
  const programs: { name: string; gain: Gain }[] = [];
  const changes: Change[] = [];
  let [unmatched, unfinished] = [0, 0];
  for (const [program, trials] of trialsOf(results, runs, by.metric)) {
    const pairs: Pair[] = [];
    for (const [input, now] of trials) {
      const before = earlier.get(program)?.get(counterparts.get(input) ?? '');
      if (!before) unmatched += now.runs.length;
      else if ([now.outcome, before.outcome].includes(Outcome.unfinished)) unfinished += now.runs.length;
      else {
        pairs.push([now, before]);
        const judged = judge([now, before], by);
        if (!judged) continue;
        changes.push({ program, input, given: inputValues(results, now.runs[0]), now, before, ...judged });
      }
    }
    if (earlier.has(program)) programs.push({ name: program, gain: gainOf(pairs, by) });
  }
  const other = `experiment ${reference.info.number}`;
  const notes = [
    !earlierMetric?.filled && `No run of ${other} has a value of ${by.metric.title}.`,
    unmatched > 0 && `Left out for having no counterpart in ${other}: ${plural(unmatched, 'run')}.`,
    unfinished > 0 && `Left out because one side is unfinished: ${plural(unfinished, 'run')}.`,
  ].filter((note) => note !== false);
  const experiments = { now: results.info.number, before: reference.info.number };
  return { ...by, experiments, programs, changes: worstFirst(changes), notes };
}

export function regressionTable(found: Regressions): Table {
  const count = (program: string, verdict: Verdict) =>
    found.changes.filter((change) => change.program === program && change.verdict === verdict).length;
  const headings = [
    heading('program', 'Program'),
    heading('now-fails', 'Now fails', true),
    heading('worse', 'Worse', true),
    heading('now-solved', 'Now solved', true),
    heading('better', 'Better', true),
    heading('common', 'Both solved', true),
    ...ratioHeadings(gainTitle(found)),
  ];
  const rows = found.programs.map(({ name, gain }) => [
    name,
    ...VERDICTS.map((verdict) => count(name, verdict)),
    gain.common,
    ...ratioCells(gain.ratio),
  ]);
  const { now, before } = found.experiments;
  const method =
    `${found.metric.title} in experiment ${now} against experiment ${before}; below 1× is a regression. An input ` +
    `counts as worse or better when it changed by more than ${CHANGE_FACTOR}×, and by more than its repeats vary.`;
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

function judge(pair: Pair, by: Measure): Pick<Change, 'verdict' | 'gain'> | null {
  const [now, before] = pair;
  if (now.outcome !== before.outcome) {
    return { verdict: now.outcome === Outcome.failed ? 'now fails' : 'now solved', gain: NaN };
  }
  const { ratio } = gainOf([pair], by);
  if (!ratio) return judgeWithoutRatio(pair, by);
  const [low, high] = ratio.interval ?? [0, Infinity];
  const isClear = low > 1 || high < 1 || areApart(pair);
  if (!isClear || Math.max(ratio.value, 1 / ratio.value) <= CHANGE_FACTOR) return null;
  return { verdict: ratio.value > 1 ? 'better' : 'worse', gain: ratio.value };
}

/** With two or three repeats the interval is so wide that it would hide a doubling, which a single run shows. */
function areApart([now, before]: Pair): boolean {
  const [[nowLeast, nowMost], [beforeLeast, beforeMost]] = [extent(now.values), extent(before.values)];
  return nowLeast > beforeMost || nowMost < beforeLeast;
}

/** A count that went from 0 to 5, or a negative score, has no ratio and may still have got worse. */
function judgeWithoutRatio([now, before]: Pair, by: Measure): Pick<Change, 'verdict' | 'gain'> | null {
  const rise = now.value - before.value;
  const isLarge = Math.abs(rise) > Math.abs(before.value) * (CHANGE_FACTOR - 1);
  if (!isLarge || !areApart([now, before])) return null;
  return { verdict: rise > 0 === by.higherIsBetter ? 'better' : 'worse', gain: NaN };
}

function worstFirst(changes: readonly Change[]): Change[] {
  const bySize = sortByKey(changes, (change) => Math.abs(Math.log(change.gain)), true);
  return sortByKey(bySize, (change) => VERDICTS.indexOf(change.verdict));
}

/**
 * The reference's name for each of our inputs. Names count values by position, so `sizes_n_0` is another input
 * once a value is inserted: inputs are matched by what the program is given, and by name only among equals.
 */
function matchInputs(results: Results, reference: Results): Map<string, string> {
  const earlier = inputsByContent(reference);
  const counterparts = new Map<string, string>();
  for (const [content, names] of inputsByContent(results)) {
    const candidates = earlier.get(content) ?? new Set();
    const [only] = names.size === 1 && candidates.size === 1 ? candidates : [];
    for (const name of names) {
      const match = candidates.has(name) ? name : only;
      if (match !== undefined) counterparts.set(name, match);
    }
  }
  return counterparts;
}

function inputsByContent(results: Results): Map<string, Set<string>> {
  const [input, args] = [results.column('input'), results.column('args')];
  const inputs = new Map<string, Set<string>>();
  for (const [run] of split(results.runs, input)) {
    const content = `${fileName(results, run)}\n${withoutFolders(String(args.value(run) ?? ''))}`;
    inputs.set(content, (inputs.get(content) ?? new Set<string>()).add(String(input.value(run))));
  }
  return inputs;
}

/** The folders of absolute paths differ from host to host, and with them the need for quotes. */
function withoutFolders(args: string): string {
  return args.replace(/"\/[^"]*\/|(?<=^|[ =])\/\S*\//g, '').replaceAll('"', '');
}
