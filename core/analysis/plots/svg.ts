import type { Figure } from './figure';
import { tallEnough, type Size } from './layout';
import { chartOption } from './option';
import { PAPER, type Look } from './palette';

/** A PNG has this many pixels for each of the SVG's: 300 to the inch across a page. */
export const PNG_SCALE = 3;

/** For a page's whole width, and for one of its two columns. */
export const PAPER_WIDTHS = { page: 720, column: 340 } as const;

/** Type that reads at 8 or 9 pt once the picture has been scaled to a page or to a column. */
export function paperLook({ width }: Size): Look {
  return width < 500 ? { ...PAPER, fontSize: 12 } : PAPER;
}

export function paperSize(figure: Figure, width: keyof typeof PAPER_WIDTHS = 'page'): Size {
  const sizes = {
    page: figure.square ? { width: 560, height: 520 } : { width: PAPER_WIDTHS.page, height: 460 },
    column: { width: PAPER_WIDTHS.column, height: figure.square ? 360 : 290 },
  };
  return tallEnough(figure, paperLook(sizes[width]), sizes[width]);
}

/** The figure for print. It needs no browser. */
export async function renderSvg(figure: Figure, size = paperSize(figure)): Promise<string> {
  const { init } = await import('./echarts');
  const chart = init(null, null, { renderer: 'svg', ssr: true, ...size });
  try {
    chart.setOption(chartOption(figure, paperLook(size), size));
    return chart.renderToSVGString();
  } finally {
    chart.dispose();
  }
}
