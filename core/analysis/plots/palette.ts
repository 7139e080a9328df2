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

/** Five symbols against seven colours keep 35 series apart, and neighbours apart in grey print too. */
const SYMBOLS = ['circle', 'triangle', 'rect', 'diamond', 'path://M0 0L10 0L5 10Z'];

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

export function colourOf(style: number, { dark }: Pick<Look, 'dark'>): string {
  const colours = dark ? ON_DARK : ON_LIGHT;
  return colours[style % colours.length] ?? '';
}

export function symbolOf(style: number): string {
  return SYMBOLS[style % SYMBOLS.length] ?? '';
}
