import { extname } from 'node:path';
import { UserError } from '../../core/errors';
import { filterRuns } from '../../core/analysis/filter';
import { formatOfFile, IMAGE_FORMATS, type ImageFormat, type PlotKind } from '../../core/analysis/formats';
import { leadMetric } from '../../core/analysis/lead';
import type { PlotRequest } from '../../core/analysis/plots/figure';
import type { Size } from '../../core/analysis/plots/layout';
import { defaultKind, plot } from '../../core/analysis/plots/plot';
import { paperSize, renderSvg } from '../../core/analysis/plots/svg';
import { seriesOf } from '../../core/metrics/model';
import type { GlobalOptions } from '../options';
import { imageOf } from './images';
import {
  defaultMetric,
  isOnlyBinaries,
  printNotes,
  readResults,
  saveFile,
  type AnalyseOptions,
} from './results';

export interface PlotOptions extends AnalyseOptions, Omit<PlotRequest, 'kind' | 'metric'> {
  readonly kind?: PlotKind;
  readonly metric?: string;
  readonly format?: ImageFormat;
  readonly size?: Size | 'page' | 'column';
}

export async function savePlot(options: PlotOptions, global: GlobalOptions): Promise<void> {
  const format = options.format ?? formatOf(options.output ?? '');
  const { results, readings } = await readResults(options.experiment, global);
  const lead = leadMetric(results);
  const curve = results.curves.includes(lead) ? lead : (results.curves[0] ?? lead);
  const { metric = (options.kind === 'curves' ? curve : defaultMetric(results)).key } = options;
  const { kind = isOnlyBinaries(results) ? 'cactus' : defaultKind(results, metric), size = 'page' } = options;
  const runs = filterRuns(results, options.where ?? '');
  const figure = plot(
    results,
    runs,
    { ...options, kind, metric },
    seriesOf(readings, results.metric(metric).title),
  );
  const svg = await renderSvg(figure, typeof size === 'string' ? paperSize(figure, size) : size);
  await saveFile(
    options.output ?? `${kind}-${results.info.number}.${format}`,
    await imageOf(svg, format),
    global,
  );
  printNotes(figure.notes);
}

function formatOf(file: string): ImageFormat {
  const format = extname(file) ? formatOfFile(file, IMAGE_FORMATS) : 'png';
  if (format) return format;
  throw new UserError(`A plot cannot be saved as ${extname(file)}.`, 'Name the file .pdf, .svg or .png.');
}
