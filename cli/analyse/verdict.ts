import { UserError } from '../../core/errors';
import { rankSettings } from '../../core/analysis/best';
import { declaredGoal, leadMetric, measureOf } from '../../core/analysis/lead';
import { Results } from '../../core/analysis/results';
import { verdictOnPrograms, verdictOnSettings } from '../../core/analysis/verdict';
import type { Experiment } from '../../core/experiment/experiment';
import type { Host } from '../../core/hosts/host';
import { Logs } from '../../core/metrics/logs';
import { printable } from '../output';

/** Nobody has asked for it, so it must not keep them waiting. */
const BUDGET_MS = 3000;

/** What an experiment that has just ended found out about its goal. This also keeps its metrics for use offline. */
export async function printVerdict(experiment: Experiment, host: Host): Promise<void> {
  const status = experiment.status();
  const logs = await Logs.open(experiment);
  const caughtUp = await logs.read(status, host, { budgetMs: BUDGET_MS }).catch((error: unknown) => {
    if (error instanceof UserError) return false;
    throw error;
  });
  if (!caughtUp) return;
  const results = Results.of(status, (await logs.metrics(status)).readings);
  const by = measureOf(results, leadMetric(results));
  if (!declaredGoal(results, by.metric)) return;
  const onPrograms = results.solvedWord === 'solved' ? verdictOnPrograms(results, results.runs, by) : null;
  const verdict = onPrograms ?? verdictOnSettings(rankSettings(results, results.runs, by));
  if (!verdict) return;
  const more = `"trellis analyse ${status.info.number} ${onPrograms ? 'compare' : 'best'}" has the figures.`;
  console.log(['', verdict.headline, ...verdict.details, more].map(printable).join('\n'));
}
