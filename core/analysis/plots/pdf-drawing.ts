// Turns the SVG that svg.ts writes into PDF's drawing operators. It knows only the few elements that are in there.
import type { Font } from './font';

export interface Drawing {
  readonly width: number;
  readonly height: number;
  readonly operators: string;
  /** The entries of the page's /ExtGState and /Shading. Its font is /F. */
  readonly opacities: string;
  readonly shadings: string;
  /** The character of each glyph that is used. */
  readonly glyphs: ReadonlyMap<number, string>;
}

interface Element {
  readonly tag: string;
  readonly attributes: Readonly<Partial<Record<string, string>>>;
  readonly text: string;
}

const ENTITIES: Readonly<Partial<Record<string, string>>> = {
  amp: '&',
  lt: '<',
  gt: '>',
  quot: '"',
  '#39': "'",
};
const OPERATORS: Readonly<Partial<Record<string, string>>> = { M: 'm', L: 'l', C: 'c', Z: 'h' };

export function drawingOf(svg: string, font: Font): Drawing {
  const elements = elementsOf(svg);
  const [width = 0, height = 0] = [elements[0]?.attributes.width, elements[0]?.attributes.height].map(Number);
  /** The elements within the one that `url(#id)` names. */
  const within = (url = '') => {
    const rest = elements.slice(
      elements.findIndex(({ attributes }) => url === `url(#${attributes.id ?? ''})`) + 1,
    );
    const own = rest.slice(
      0,
      rest.findIndex(({ tag }) => tag === '/clipPath' || tag === '/linearGradient'),
    );
    return own.filter(({ tag }) => !tag.startsWith('/'));
  };
  const [opacities, shadings, glyphs] = [new Set<string>(), [] as string[], new Map<number, string>()];
  const operators = [`1 0 0 -1 0 ${height} cm`];
  const end = elements.findIndex(({ tag }) => tag === 'defs' || tag === '/svg');
  for (const element of elements.slice(1, end)) {
    const { tag, attributes } = element;
    const { fill = 'none', stroke = 'none' } = attributes;
    if (tag === 'g')
      operators.push(
        'q',
        ...(attributes['clip-path'] ? within(attributes['clip-path']) : []).map(
          (shape) => `${pathOf(shape)} W n`,
        ),
      );
    else if (tag === '/g') operators.push('Q');
    else if (tag === 'text') operators.push(textOf(element, font, glyphs));
    else if (fill.startsWith('url')) {
      operators.push(`q ${pathOf(element)} W n /S${shadings.length} sh Q`);
      shadings.push(`/S${shadings.length} ${shadingOf(element, within(fill))}`);
    } else if (pathOf(element) !== '') {
      const [a = 1, b = 0] = matrixOf(element);
      const line = Number(attributes['stroke-width'] ?? 1) * Math.hypot(a, b);
      const [fillOpacity = '1', strokeOpacity = '1'] = [
        attributes['fill-opacity'],
        attributes['stroke-opacity'],
      ];
      const [fills, strokes] = [fill !== 'none' && fillOpacity !== '0', stroke !== 'none' && line > 0];
      if (!fills && !strokes) continue;
      const state = `/O${fillOpacity}-${strokeOpacity}`;
      opacities.add(`${state} << /ca ${fillOpacity} /CA ${strokeOpacity} >>`);
      operators.push(
        `q ${state} gs ${fills ? `${colourOf(fill)} rg` : ''}`,
        strokes
          ? `${colourOf(stroke)} RG ${written([line])} w 1 j [${written(numbersIn(attributes['stroke-dasharray']))}] 0 d`
          : '',
        `${pathOf(element)} ${fills ? (strokes ? 'B' : 'f') : 'S'} Q`,
      );
    }
  }
  return {
    width,
    height,
    operators: operators.join('\n'),
    opacities: [...opacities].join(' '),
    shadings: shadings.join(' '),
    glyphs,
  };
}

function elementsOf(svg: string): Element[] {
  return [...svg.matchAll(/<(\/?\w+)([^>]*)>([^<]*)/g)].map(([, tag = '', list = '', text = '']) => ({
    tag,
    attributes: Object.fromEntries(
      [...list.matchAll(/([\w:-]+)="([^"]*)"/g)].map(([, name = '', value]) => [name, value]),
    ),
    text: text.replace(/&([#\w]+);/g, (whole, name: string) => ENTITIES[name] ?? whole),
  }));
}

function numbersIn(text = ''): number[] {
  return text.match(/-?[\d.]+(?:e[-+]?\d+)?/g)?.map(Number) ?? [];
}

function written(numbers: readonly number[]): string {
  return numbers.map((number) => Math.round(number * 1000) / 1000).join(' ');
}

function matrixOf({ attributes }: Element): number[] {
  const numbers = numbersIn(attributes.transform);
  return numbers.length === 6 ? numbers : [1, 0, 0, 1, numbers[0] ?? 0, numbers[1] ?? 0];
}

function placed(
  [a = 1, b = 0, c = 0, d = 1, e = 0, f = 0]: readonly number[],
  points: readonly number[],
): number[] {
  return points.map((value, at) =>
    at % 2 ? b * (points[at - 1] ?? 0) + d * value + f : a * value + c * (points[at + 1] ?? 0) + e,
  );
}

function pathOf(element: Element): string {
  const { d, points, width, height } = element.attributes;
  const corners = (
    points ??
    (element.tag === 'rect' ? `0 0 ${width ?? 0} 0 ${width ?? 0} ${height ?? 0} 0 ${height ?? 0}` : '')
  ).match(/\S+ \S+/g);
  const matrix = matrixOf(element);
  let [x, y] = [0, 0];
  const steps = [...(d ?? (corners ? `M${corners.join('L')}Z` : '')).matchAll(/([MLlCAZ])([^MLlCAZ]*)/g)];
  return steps
    .map(([, command = '', list]) => {
      const given = numbersIn(list);
      // The only arcs are the colour bar's rounded corners, which become cut ones.
      const numbers =
        command === 'l'
          ? given.map((step, at) => step + (at ? y : x))
          : command === 'A'
            ? given.slice(-2)
            : given;
      [x = x, y = y] = numbers.slice(-2);
      return `${written(placed(matrix, numbers))} ${OPERATORS[command] ?? 'l'}`;
    })
    .join(' ');
}

function colourOf(colour: string): string {
  const hex = /^#(..)(..)(..)$/
    .exec(colour)
    ?.slice(1)
    .map((pair) => parseInt(pair, 16));
  return written((hex ?? numbersIn(colour).slice(0, 3)).map((channel) => channel / 255));
}

/** A gradient runs down its shape. */
function shadingOf(shape: Element, within: readonly Element[]): string {
  const stops = within.filter(({ tag }) => tag === 'stop').map(({ attributes }) => attributes);
  const heights = numbersIn(shape.attributes.points).filter((_, at) => at % 2);
  const ends = placed(matrixOf(shape), [0, Math.min(...heights), 0, Math.max(...heights)]);
  const colours = stops.map((stop) => colourOf(stop['stop-color'] ?? ''));
  const steps = colours
    .slice(1)
    .map(
      (colour, at) => `<< /FunctionType 2 /Domain [0 1] /N 1 /C0 [${colours[at] ?? ''}] /C1 [${colour}] >>`,
    );
  const bounds = written(stops.slice(1, -1).map(({ offset = '' }) => parseFloat(offset) / 100));
  const whole = `/FunctionType 3 /Domain [0 1] /Functions [${steps.join(' ')}] /Bounds [${bounds}] /Encode [${'0 1 '.repeat(steps.length)}]`;
  return `<< /ShadingType 2 /ColorSpace /DeviceRGB /Coords [${written(ends)}] /Extend [true true] /Function << ${whole} >> >>`;
}

function textOf(element: Element, font: Font, used: Map<number, string>): string {
  const { style = '', x = '0', y = '0', fill = '#000000', 'text-anchor': anchor } = element.attributes;
  const size = Number(/([\d.]+)px/.exec(style)?.[1]);
  const glyphs = Array.from(element.text, (character) => {
    used.set(font.glyphOf(character), character);
    return font.glyphOf(character);
  });
  const width = (glyphs.reduce((sum, glyph) => sum + font.widthOf(glyph), 0) * size) / 1000;
  const left = Number(x) - (anchor === 'end' ? width : anchor === 'middle' ? width / 2 : 0);
  // The SVG places the middle of the line, and a PDF its baseline.
  const baseline = Number(y) + ((font.ascent + font.descent) * size) / 2000;
  const codes = glyphs.map((glyph) => glyph.toString(16).padStart(4, '0')).join('');
  const place = `${written(matrixOf(element))} cm BT /F ${size} Tf 1 0 0 -1 ${written([left, baseline])} Tm`;
  return `q ${colourOf(fill)} rg ${place} <${codes}> Tj ET Q`;
}
