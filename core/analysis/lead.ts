// Which metric the results lead with, and which way is better.
import { AXIS_NAME } from '../metrics/grammar';
import type { Column } from './columns';
import type { Measure } from './gain';
import type { Results } from './results';

const word = (words: string) => new RegExp(`(?:^|[^a-z])(?:${words})(?:$|[^a-z])`, 'i');
const HIGHER = word(
  'acc|accuracy|f1|auc|auroc|map|bleu|rouge|iou|dice|psnr|precision|recall|r2|reward|return|score|throughput',
);
const LOWER = word('loss|error|err|mse|rmse|mae|perplexity|ppl|wer|regret');
const HELD_OUT = word('val|valid|validation|eval|dev');

/** What a `[metric]` says of the column. */
export function declaredGoal({ info }: Results, { source, title }: Column): 'min' | 'max' | undefined {
  return source === 'custom' ? info.metrics.find(({ name }) => name === title)?.goal : undefined;
}

/** The first metric with a goal, once any run has given it. */
function goalMetric(results: Results): Column | undefined {
  return declaredMetrics(results).find((column) => declaredGoal(results, column));
}

/** Without a goal, a name such as `val_loss` decides. Programs that compete are otherwise judged by their time. */
export function leadMetric(results: Results): Column {
  const own = results.columns.filter(
    ({ source, metric, title }) =>
      source === 'custom' &&
      metric &&
      !AXIS_NAME.test(title) &&
      !results.parameters.some((other) => other.title === title),
  );
  const known = own.filter(({ title }) => LOWER.test(title) || HIGHER.test(title));
  const alone = results.hasRivals ? [] : [...results.curves, ...own];
  return (
    goalMetric(results) ??
    declaredMetrics(results)[0] ??
    known.find(({ title }) => HELD_OUT.test(title)) ??
    known[0] ??
    alone[0] ??
    results.column('wall-time')
  );
}

/** Without a goal, higher is better for a name such as `accuracy`. */
export function measureOf(results: Results, metric: Column): Measure {
  const goal = declaredGoal(results, metric);
  const guess = metric.source === 'custom' && HIGHER.test(metric.title) && !LOWER.test(metric.title);
  return { metric, higherIsBetter: goal === undefined ? guess : goal === 'max' };
}

function declaredMetrics({ info, columns }: Results): Column[] {
  return info.metrics.flatMap(({ name }) =>
    columns.filter(({ source, title, metric }) => source === 'custom' && metric && title === name),
  );
}
