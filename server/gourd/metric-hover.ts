import { dirname } from 'node:path';
import { customMetrics, spellNotFinite } from '../../core/analysis/custom-metrics';
import { formatMeasure } from '../../core/analysis/numbers';
import { UserError } from '../../core/errors';
import type { Config, MetricConfig } from '../../core/gourd/config';
import { resolveLocalPath } from '../../core/hosts/local-site';
import { tryMetric, type MetricTrial } from '../../core/metrics/trial';
import { plural } from '../../core/text/plural';
import { code, firstFew } from './describe';

const TAKEN = { last: 'last', min: 'lowest', max: 'highest' };

/** What a `[metric]` finds in the latest run, as it is written now. */
export async function describeFinding(config: Config, name: string): Promise<string | undefined> {
  const metric = config.metrics.find((one) => one.name === name);
  if (!metric) return undefined;
  try {
    const folder = resolveLocalPath(dirname(config.file), config.experimentsFolder);
    const trial = await tryMetric(folder, metric, config.metrics);
    return trial
      ? `Run ${trial.run.id} of experiment ${trial.experiment}: ${findingOf(metric, trial)}`
      : 'Once something has run, this shows what it finds.';
  } catch (error) {
    // A store that cannot be read and a regex that is half typed are reported elsewhere.
    if (error instanceof UserError || (error instanceof Error && error.name.startsWith('RE2JS')))
      return undefined;
    throw error;
  }
}

function findingOf(
  { name, file = 'stdout', take }: MetricConfig,
  { reading, run, printed, whole, host }: MetricTrial,
): string {
  const place = `${whole ? '' : 'the start of '}${code(file)}`;
  const count = reading?.series?.count ?? 1;
  if (reading)
    return `${shown(reading.value)}${count > 1 ? `, the ${TAKEN[take]} of ${plural(count, 'value')}` : ''} in ${place}.`;
  const scripted = customMetrics(run.afterscript ?? '').findLast(([other]) => other === name);
  if (scripted) return `${shown(scripted[1])}, from its afterscript.`;
  if (host !== null)
    return `nothing is known of it yet. The log is on ${code(host)}: update the experiment and show its results to read it.`;
  return `nothing in ${place}.${printed.length > 0 ? ` It has ${firstFew(printed, code, 12).join(', ')}.` : ''}`;
}

function shown(value: number | string): string {
  if (typeof value === 'string') return code(value);
  return code(Number.isFinite(value) ? formatMeasure(value, null) : spellNotFinite(value));
}
