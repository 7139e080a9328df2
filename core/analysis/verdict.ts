// The answer in words, claiming no more than the intervals allow.
import { plural } from '../text/plural';
import { settingName, type Ranking } from './best';
import { Outcome } from './fields';
import { advantageOf, clearly, gainOf, needsDifferences, pairsOf, type Gain, type Measure } from './gain';
import { formatCount, formatQuantity } from './numbers';
import type { Results, Runs } from './results';
import { differenceOfMeans, standardDeviation } from './statistics';
import { likeliestFirst, stepOf, trialsOf, type Trial, type Trials } from './trials';

export interface Verdict {
  readonly headline: string;
  readonly details: readonly string[];
  /** Whether the data bear the headline's winner out. */
  readonly isClear: boolean;
}

/** Sentences about more rivals than this would only push the rest out of sight. */
const MOST_IN_WORDS = 5;

interface Rival {
  readonly name: string;
  readonly trials: Trials;
  readonly finished: readonly Trial[];
  readonly failed: number;
}

/** Who wins: the fewest failures first, and then the metric. Null unless two programs have finished the same case. */
export function verdictOnPrograms(results: Results, runs: Runs, by: Measure): Verdict | null {
  const rivals = rivalsOf(results, runs, by);
  const byDifference = rivals.some(({ finished }) => needsDifferences(finished));
  const gains = new Map<string, Gain>();
  const gain = (one: Rival, other: Rival) => {
    const key = JSON.stringify([one.name, other.name]);
    const found = gains.get(key) ?? gainOf(pairsOf(one.trials, other.trials), by, byDifference);
    gains.set(key, found);
    return found;
  };
  const lead = (one: Rival, other: Rival) =>
    other.failed - one.failed || (advantageOf(gain(one, other), by)?.value ?? 0);
  const [winner, ...rest] = rivals.toSorted((one, other) => lead(other, one));
  if (!winner || rest.length === 0) return null;

  const margins = rest.map((other) => ({ other, gain: gain(winner, other) }));
  const level = margins.filter((margin) => margin.other.failed === winner.failed);
  const undecided = level
    .filter((margin) => clearly(margin.gain, by) !== 'better')
    .map(({ other }) => other.name);
  const soFar = runs.some((run) => results.outcome(run) === Outcome.unfinished) ? ' so far' : '';
  const what = by.metric.source === 'custom' ? by.metric.title : by.metric.title.toLowerCase();
  const headline =
    undecided.length > 0
      ? `The data${soFar} cannot tell ${winner.name} from ${fewOf(undecided)} on ${what}.`
      : level.length === 0
        ? `${winner.name} fails on the fewest inputs${soFar}: ${formatCount(winner.failed)} of ${formatCount(winner.finished.length)}.`
        : `${winner.name} ${soFar ? 'leads' : 'wins'} on ${what}${soFar}.`;
  const details = margins.slice(0, MOST_IN_WORDS).map(({ other, gain: margin }) => {
    const failures =
      other.failed === winner.failed
        ? ''
        : ` ${other.name} fails on ${formatCount(other.failed - winner.failed)} more.`;
    return describeGain(winner.name, other.name, margin, by) + failures;
  });
  return { headline, details, isClear: undecided.length === 0 };
}

/** Such as `merge is 2.10× faster than quick on 6 inputs (95% interval: 1.80× to 2.45×).` */
export function describeGain(subject: string, baseline: string, gain: Gain, by: Measure): string {
  const { metric } = by;
  const [advantage, estimate] = [advantageOf(gain, by), gain.difference ?? gain.ratio];
  if (!advantage || !estimate) return `${subject} and ${baseline} have no input on which both give a value.`;
  const isAhead = advantage.value >= 0;
  const size = (value: number) =>
    gain.difference
      ? formatQuantity(estimate.value < 0 ? -value : value, metric.unit)
      : formatQuantity(isAhead ? value : 1 / value, 'ratio');
  const words = metric.unit === 's' ? ['faster', 'slower'] : ['better', 'worse'];
  const word = gain.difference ? (estimate.value < 0 ? 'lower' : 'higher') : (words[isAhead ? 0 : 1] ?? '');
  const claim = `${size(estimate.value)} ${word} than ${baseline} on ${plural(gain.common, 'input')}`;
  if (!estimate.interval) return `${subject} was ${claim}. Without repetitions, that may be chance.`;
  const isFlipped = gain.difference ? estimate.value < 0 : !isAhead;
  const ends = (isFlipped ? estimate.interval.toReversed() : estimate.interval).map(size).join(' to ');
  return clearly(gain, by)
    ? `${subject} is ${claim} (95% interval: ${ends}).`
    : `${subject} was ${claim}, which is no clear difference (95% interval: ${ends}).`;
}

/** Which setting is best, and whether its repetitions set it apart from the next. Null before any has a value. */
export function verdictOnSettings(ranking: Ranking): Verdict | null {
  const { metric, settings } = ranking;
  const [best, next] = settings;
  if (!best || best.values.length === 0) return null;
  const amount = (value: number) => formatQuantity(value, metric.unit);
  const { length } = best.values;
  const spread =
    length > 1
      ? ` ± ${formatQuantity(standardDeviation(best.values), metric.unit, 2)} over ${plural(length, 'repetition')}`
      : '';
  const soFar = settings.some(({ unfinished }) => unfinished > 0) ? ' so far' : '';
  const result = `${settingName(ranking, best)}, with ${metric.title} ${amount(best.mean)}${spread}.`;
  const headline = next ? `Best${soFar}: ${result}` : result;
  if (best.flawed > 0)
    return {
      headline,
      details: [`No setting ran without a flaw. Of its runs, ${best.note}.`],
      isClear: false,
    };
  if (!next || next.flawed > 0 || next.values.length === 0) return { headline, details: [], isClear: true };
  const { value, interval } = differenceOfMeans(best.values, next.values);
  const isClear = interval !== null && (interval[0] > 0 || interval[1] < 0);
  const gap = `The next, ${settingName(ranking, next)}, is ${formatQuantity(Math.abs(value), metric.unit, 3)} behind`;
  const ends = (value < 0 ? interval?.map((end) => -end).reverse() : interval)
    ?.map((end) => formatQuantity(end, metric.unit, 3))
    .join(' to ');
  const detail =
    ends === undefined
      ? `${gap}. Without repetitions, the data cannot tell whether that is chance.`
      : `${gap}${isClear ? '' : ', and the data cannot tell the two apart'} (95% interval: ${ends}).`;
  return { headline, details: [detail], isClear };
}

/** Those at the likeliest step that share a finished case with another, with their failures on the cases that all have. */
function rivalsOf(results: Results, runs: Runs, { metric }: Measure): Rival[] {
  const step = stepOf(likeliestFirst(results, runs, metric)[0] ?? '');
  const isFinished = (trial?: Trial) => trial !== undefined && trial.outcome !== Outcome.unfinished;
  const hasValue = ({ values }: Trial) => values.length > 0;
  const hasFailed = ({ outcome }: Trial) => outcome === Outcome.failed;
  const caseOf = (trial: Trial) => String(results.cases.value(trial.runs[0]));
  const candidates = [...trialsOf(results, runs, metric)]
    .filter(([name]) => stepOf(name) === step)
    .map(([name, trials]) => ({ name, trials, finished: [...trials.values()].filter(isFinished) }))
    .filter(({ finished }) => finished.some((trial) => hasValue(trial) || hasFailed(trial)));
  const sharing = candidates.filter((one) =>
    candidates.some(
      (other) => other !== one && one.finished.some((trial) => isFinished(other.trials.get(caseOf(trial)))),
    ),
  );
  if (!sharing.some(({ finished }) => finished.some(hasValue))) return [];
  const isShared = (trial: Trial) => sharing.every(({ trials }) => isFinished(trials.get(caseOf(trial))));
  return sharing.map((rival) => ({
    ...rival,
    failed: rival.finished.filter(hasFailed).filter(isShared).length,
  }));
}

function fewOf(names: readonly string[]): string {
  return names.length <= 2 ? names.join(' or ') : `${names[0] ?? ''} or ${names.length - 1} others`;
}
