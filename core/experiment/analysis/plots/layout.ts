import { oneLine } from '../export';
import { ticksOf } from './axes';
import type { Axis, Figure } from './figure';
import type { Look } from './palette';

export interface Size {
  readonly width: number;
  readonly height: number;
}

/** Where the axes enclose the data, in pixels. */
export interface Frame extends Size {
  readonly left: number;
  readonly top: number;
}

export const PADDING = 14;
export const COLOUR_BAR = { gap: 16, width: 14 };
export const LEGEND = { symbol: 11, gap: 16 };

const LONGEST_TICK_LABEL = 28;

/** The room is shared out here rather than by the library, so that the page can map the pointer to the data. */
export function frameOf(figure: Figure, look: Look, size: Size): Frame {
  const line = look.fontSize * 1.3;
  const left = PADDING + line + labelsWidth(figure.y, look);
  const bar = figure.colours && COLOUR_BAR.gap + COLOUR_BAR.width + labelsWidth(figure.colours, look) + line;
  const right = PADDING + (bar ?? look.fontSize);
  const top = PADDING + legendRows(figure, look, size.width) * (line + LEGEND.gap / 2) + 4;
  const captionRows = Math.ceil((textWidth(figure.caption ?? '', look) * 0.8) / (size.width - 2 * PADDING));
  const bottom =
    PADDING + line + xLabels(figure, look, size.width - left - right).titleGap + captionRows * line;
  const width = Math.max(40, size.width - left - right);
  const height = Math.max(40, size.height - top - bottom);
  if (!figure.square) return { left, top, width, height };
  const side = Math.min(width, height);
  return { left: left + (width - side) / 2, top, width: side, height: side };
}

/** The room between an upright axis and its title. */
export function labelsWidth(axis: Axis, look: Look): number {
  return Math.max(0, ...ticksOf(axis).map(({ label }) => textWidth(shorten(label), look))) + 18;
}

/** Names that would collide are slanted. */
export function xLabels({ x }: Figure, look: Look, width: number): { slanted: boolean; titleGap: number } {
  const widths = ticksOf(x).map(({ label }) => textWidth(shorten(label), look));
  const widest = Math.max(0, ...widths);
  const slanted = x.ticks !== undefined && widest * widths.length > width;
  return { slanted, titleGap: look.fontSize + 18 + (slanted ? widest * Math.SQRT1_2 : 0) };
}

export function shorten(label: string): string {
  const text = oneLine(label);
  return text.length > LONGEST_TICK_LABEL
    ? `${text.slice(0, 12)}…${text.slice(13 - LONGEST_TICK_LABEL)}`
    : text;
}

function legendRows({ series, colours }: Figure, look: Look, width: number): number {
  if (colours) return 0;
  let [rows, used] = [1, 0];
  for (const { name } of series) {
    const needed = LEGEND.symbol + 5 + textWidth(name, look) + LEGEND.gap;
    if (used > 0 && used + needed > width - 2 * PADDING) [rows, used] = [rows + 1, 0];
    used += needed;
  }
  return rows;
}

/** An estimate for any sans-serif font, erring on the wide side. */
function textWidth(text: string, { fontSize }: Look): number {
  const [narrow = 0, wide = 0] = [/[ijlftr .,:;()-]/g, /[mwA-Z\u2000-\uffff]/g].map(
    (kind) => text.match(kind)?.length,
  );
  return (text.length * 0.59 - narrow * 0.25 + wide * 0.3) * fontSize;
}
