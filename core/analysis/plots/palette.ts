/** The colours and the type that a plot is drawn in. */
export interface Look {
  readonly dark: boolean;
  readonly background: string;
  readonly foreground: string;
  readonly font: string;
  readonly fontSize: number;
}

/** Arimo is the font that PNG files are drawn in; the other two have its widths. */
export const PAPER: Look = {
  dark: false,
  background: '#ffffff',
  foreground: '#1a1a1a',
  font: 'Arimo, Arial, Helvetica, sans-serif',
  fontSize: 14,
};

/** Okabe and Ito's palette, which holds up under every common colour blindness; lightened for dark themes. */
const ON_LIGHT = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#333333'];
const ON_DARK = ['#3d9fe0', '#f0762b', '#1fbf92', '#e08fbc', '#f0e442', '#a5dcfa', '#dddddd'];

export const COLOUR_COUNT = ON_LIGHT.length;

/** In curves, since a PDF has no arcs. */
const CIRCLE = 'path://M9 0C9 5 5 9 0 9C-5 9 -9 5 -9 0C-9 -5 -5 -9 0 -9C5 -9 9 -5 9 0Z';

/** Five symbols against seven colours keep 35 series apart, and neighbours apart in grey print too. */
const SYMBOLS = [CIRCLE, 'triangle', 'rect', 'diamond', 'path://M0 0L10 0L5 10Z'];

/** Viridis, which rises evenly in lightness. */
export const HEAT = [
  '#440154',
  '#472d7b',
  '#3b528b',
  '#2c728e',
  '#21918c',
  '#28ae80',
  '#5ec962',
  '#addc30',
  '#fde725',
];

export function colourOf(
  { style, shade }: { style: number; shade?: number },
  { dark }: Pick<Look, 'dark'>,
): string {
  if (shade === undefined) return (dark ? ON_DARK : ON_LIGHT)[style % COLOUR_COUNT] ?? '';
  // The end of the range that is nearest to the background is left out.
  const place = ((dark ? 0.25 : 0) + shade * (dark ? 0.75 : 0.87)) * (HEAT.length - 1);
  const channel = (colour: number, at: number) => parseInt(HEAT[colour]?.slice(at, at + 2) ?? '', 16);
  const mixed = [1, 3, 5].map((at) =>
    Math.round(
      channel(Math.floor(place), at) * (1 - (place % 1)) + channel(Math.ceil(place), at) * (place % 1),
    ),
  );
  return `#${mixed.map((value) => value.toString(16).padStart(2, '0')).join('')}`;
}

export function symbolOf(style: number): string {
  return SYMBOLS[style % SYMBOLS.length] ?? '';
}
