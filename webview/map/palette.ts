import { themeColor, themeKind } from '../shared/theme';

export interface Palette {
  readonly background: string;
  readonly foreground: string;
  readonly outline: string;
  readonly focus: string;
  /** A busy node that belongs to no row, and a GPU in use. */
  readonly busy: string;
  readonly free: string;
  readonly shared: string;
  readonly warning: string;
  readonly error: string;
  /** For the rows' letters. The foreground is legible on each, and none is the red of a fault. */
  readonly hues: readonly string[];
  /** For jobs too many and too small to tell apart: shades for other people's, and the user's own. */
  readonly crowd: readonly string[];
  readonly own: string;
  readonly highContrast: boolean;
}

const HUE_COUNT = 8;

const DARK_HUES = ['#3572b0', '#a86a26', '#2f8562', '#7b5cb0', '#a34d78', '#25828e', '#7d7a2c', '#5565b5'];
const LIGHT_HUES = ['#85b6e8', '#f3b974', '#86d0a9', '#bfa7e5', '#eca3c4', '#7dd0d8', '#d3cd72', '#a3aeec'];

export function readPalette(): Palette {
  const { dark, highContrast } = themeKind();
  const foreground = themeColor('editor.foreground', dark ? '#ffffff' : '#000000');
  return {
    background: themeColor('editor.background', dark ? '#000000' : '#ffffff'),
    foreground,
    outline: highContrast ? foreground : dark ? '#6b7280' : '#9aa1ab',
    focus: themeColor('focusBorder', foreground),
    busy: dark ? '#465064' : '#c3c9d4',
    free: dark ? '#4fd68c' : '#12834a',
    shared: dark ? '#d9a441' : '#e09a1b',
    warning: themeColor('editorWarning.foreground', '#bf8803'),
    error: themeColor('editorError.foreground', '#e51400'),
    hues: dark ? DARK_HUES : LIGHT_HUES,
    crowd: dark ? ['#2d5585', '#38689f', '#447bb8'] : ['#b3d0ef', '#97bde6', '#7dabdc'],
    own: dark ? '#f5f5f5' : '#5b21b6',
    highContrast,
  };
}

/** Gives the stylesheet the colours that the canvas uses, as `--map-free` and `--map-hue-0`. */
export function sharePalette({ busy, free, shared, hues }: Palette): void {
  const named = {
    busy,
    free,
    shared,
    ...Object.fromEntries(hues.map((hue, place) => [`hue-${place}`, hue])),
  };
  for (const [name, color] of Object.entries(named)) document.body.style.setProperty(`--map-${name}`, color);
}

export function hueVariable(letter: number): string {
  return `var(--map-hue-${letter % HUE_COUNT})`;
}
