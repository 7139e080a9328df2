import { extname } from 'node:path';
import { UserError } from '../../core/errors';
import { filterRuns } from '../../core/analysis/filter';
import { formatOfFile, IMAGE_FORMATS, type ImageFormat } from '../../core/analysis/formats';
import type { PlotRequest } from '../../core/analysis/plots/figure';
import type { Size } from '../../core/analysis/plots/layout';
import { plot } from '../../core/analysis/plots/plot';
import { renderSvg } from '../../core/analysis/plots/svg';
import type { GlobalOptions } from '../options';
import { rasterise } from './png';
import { printNotes, readResults, saveFile, type AnalyseOptions } from './results';

export interface PlotOptions extends AnalyseOptions, PlotRequest {
  readonly format?: ImageFormat;
  readonly size?: Size;
}

export async function savePlot(options: PlotOptions, global: GlobalOptions): Promise<void> {
  const format = options.format ?? formatOf(options.output ?? '');
  const results = await readResults(options.experiment, global);
  const figure = plot(results, filterRuns(results, options.where ?? ''), options);
  const svg = await renderSvg(figure, options.size);
  const file = options.output ?? `${options.kind}-${results.info.number}.${format}`;
  await saveFile(file, format === 'svg' ? svg : await rasterise(svg), global);
  printNotes(figure.notes);
}

function formatOf(file: string): ImageFormat {
  const format = extname(file) ? formatOfFile(file, IMAGE_FORMATS) : 'png';
  if (format) return format;
  throw new UserError(`A plot cannot be saved as ${extname(file)}.`, 'Name the file .png or .svg.');
}
