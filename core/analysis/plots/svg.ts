import type { Figure } from './figure';
import { tallEnough, type Size } from './layout';
import { chartOption } from './option';
import { PAPER } from './palette';

/** A PNG has this many pixels for each of the SVG's: 300 to the inch across a page. */
export const PNG_SCALE = 3;

export function paperSize(figure: Figure): Size {
  return tallEnough(figure, PAPER, figure.square ? { width: 560, height: 520 } : { width: 720, height: 460 });
}

/** The figure for print. It needs no browser. */
export async function renderSvg(figure: Figure, size = paperSize(figure)): Promise<string> {
  const { init } = await import('./echarts');
  const chart = init(null, null, { renderer: 'svg', ssr: true, ...size });
  try {
    chart.setOption(chartOption(figure, PAPER, size));
    return chart.renderToSVGString();
  } finally {
    chart.dispose();
  }
}
