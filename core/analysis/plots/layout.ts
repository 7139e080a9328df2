import { oneLine } from '../export';
import { fractionAlong, MOST_TICKS, ticksOf } from './axes';
import type { Axis, Figure, Series, Tick } from './figure';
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
export const LEGEND = { symbol: 11, gap: 18, rowGap: 6 };

const LONGEST_TICK_LABEL = 28;
/** In pixels: the height that the data get at least, and that each name up the side does. */
const LEAST_HEIGHT = { frame: 200, row: 44 };

/** The room is shared out here rather than by the library, so that the page can map the pointer to the data. */
export function frameOf(figure: Figure, look: Look, size: Size): Frame {
  const { left, right, top, bottom } = marginsOf(figure, look, size.width);
  const width = Math.max(40, size.width - left - right);
  const height = Math.max(40, size.height - top - bottom);
  if (!figure.square) return { left, top, width, height };
  const side = Math.min(width, height);
  return { left: left + (width - side) / 2, top, width: side, height: side };
}

/** The size, made taller if a long legend or long names would squeeze the data. */
export function tallEnough(figure: Figure, look: Look, { width, height }: Size): Size {
  const { top, bottom } = marginsOf(figure, look, width);
  const rows = figure.colours ? 0 : (figure.y.ticks?.length ?? 0);
  const least = top + bottom + Math.max(Math.min(LEAST_HEIGHT.frame, width / 2), rows * LEAST_HEIGHT.row);
  return { width, height: Math.max(height, Math.ceil(least)) };
}

export function lineHeight({ fontSize }: Look): number {
  return fontSize * 1.3;
}

function marginsOf(figure: Figure, look: Look, width: number) {
  const line = lineHeight(look);
  const bar = figure.colours && COLOUR_BAR.gap + COLOUR_BAR.width + labelsWidth(figure.colours, look) + line;
  const right = PADDING + (bar ?? look.fontSize);
  const besideLabels = PADDING + line + labelsWidth(figure.y, look);
  // A slanted name reaches as far to the left of its tick as below it.
  const left = Math.max(besideLabels, xLabels(figure, look, width - besideLabels - right).reach);
  const top = PADDING + legendRows(figure, look, width) * (look.fontSize + LEGEND.rowGap) + 8;
  const captionRows = Math.ceil((textWidth(figure.caption ?? '', look) * 0.9) / (width - 2 * PADDING));
  const bottom = PADDING + line + xLabels(figure, look, width - left - right).titleGap + captionRows * line;
  return { left, right, top, bottom };
}

/** The room between an upright axis and its title. */
export function labelsWidth(axis: Axis, look: Look): number {
  return (
    Math.max(0, ...ticksOf(axis).map(({ label }) => textWidth(shorten(label), look))) + look.fontSize * 1.3
  );
}

/** Names that would collide are slanted. Numbers are thinned instead. */
export function xLabels({ x }: Figure, look: Look, width: number) {
  const names = x.ticks ? ticksOf(x) : (x.edges ?? []);
  const widest = Math.max(0, ...names.map(({ label }) => textWidth(shorten(label), look)));
  const slanted = collide(x, names, width, (label) => textWidth(label, look));
  const reach = slanted ? widest * Math.SQRT1_2 : 0;
  return { slanted, reach, titleGap: look.fontSize * 2.3 + reach };
}

/** As many as have room along an axis of this length. `stacked` labels stand side by side by their height. */
export function fittingTicks(axis: Axis, look: Look, length: number, stacked: boolean): Tick[] {
  const size = (label: string) => (stacked ? look.fontSize * 1.15 : textWidth(label, look));
  const isEdge = (tick: Tick) => axis.edges?.includes(tick) ?? false;
  for (let most = MOST_TICKS; ; most--) {
    const ticks = ticksOf(axis, most);
    // Two edges cannot be thinned.
    if (most === 1 || !collide(axis, ticks.slice(0, ticks.findIndex(isEdge) + 1 || undefined), length, size))
      return ticks;
  }
}

function collide(
  axis: Axis,
  ticks: readonly Tick[],
  length: number,
  size: (label: string) => number,
): boolean {
  return ticks.some(({ value, label }, index) => {
    const before = ticks[index - 1];
    if (!before) return false;
    const apart = (fractionAlong(axis, value) - fractionAlong(axis, before.value)) * length;
    return apart < (size(shorten(label)) + size(shorten(before.label))) / 2 + 2;
  });
}

/** The series that the legend names, each name once. */
export function legendOf({ series }: Figure): Series[] {
  return [...new Map(series.filter(({ unlisted }) => !unlisted).map((one) => [one.name, one])).values()];
}

export function shorten(label: string): string {
  const text = oneLine(label);
  return text.length > LONGEST_TICK_LABEL
    ? `${text.slice(0, 12)}…${text.slice(13 - LONGEST_TICK_LABEL)}`
    : text;
}

function legendRows(figure: Figure, look: Look, width: number): number {
  if (figure.colours) return 0;
  let [rows, used] = [1, 0];
  for (const { name } of legendOf(figure)) {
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
