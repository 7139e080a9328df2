// Puts a figure in the plotting library's terms.
import type { EChartsOption, HeatmapSeriesOption, ScatterSeriesOption, SeriesOption } from 'echarts';
import { oneLine } from '../export';
import { significant } from '../numbers';
import { canShow, fractionAlong } from './axes';
import type { Axis, Figure, Point, Series, Stroke } from './figure';
import { COLOUR_BAR, frameOf, LEGEND, legendOf, lineHeight, PADDING, type Frame, type Size } from './layout';
import { across, along, cellAxis, upright, valueAxis } from './option-axes';
import { colourOf, HEAT, symbolOf, type Look } from './palette';
import { thin } from './thin';

/** A line with more points than this has a symbol only on some. */
const MOST_SYMBOLS = 60;
/** A series with more points than this is drawn small, and as one shape. */
const MOST_LARGE_POINTS = 1000;
const MOST_THICK_CURVES = 20;

export function chartOption(figure: Figure, look: Look, size: Size): EChartsOption {
  const frame = frameOf(figure, look, size);
  const textStyle = { color: look.foreground, fontFamily: look.font, fontSize: look.fontSize };

  return {
    animation: false,
    backgroundColor: look.background,
    textStyle,
    title: {
      text: oneLine(figure.caption ?? ''),
      left: 'center',
      bottom: 0,
      textStyle: {
        ...textStyle,
        fontSize: look.fontSize - 2,
        fontWeight: 'normal',
        lineHeight: lineHeight(look),
        width: size.width - 2 * PADDING,
        overflow: 'break',
      },
    },
    ...(figure.colours ? cells(figure, figure.colours, look, frame) : marks(figure, look, frame)),
  };
}

function gridAt(frame: Frame) {
  return { ...frame, outerBoundsMode: 'none' } as const;
}

function marks(figure: Figure, look: Look, frame: Frame): EChartsOption {
  const guideStyle = { color: look.foreground, opacity: 0.45, width: 1, type: 'dashed' } as const;
  const [plain, curves] = [
    figure.series.filter(({ curve }) => !curve),
    figure.series.filter(({ curve }) => curve),
  ];
  return {
    grid: gridAt(frame),
    xAxis: valueAxis(across(figure, look, frame), look),
    yAxis: valueAxis(upright(figure.y, look, frame), look) as EChartsOption['yAxis'],
    legend: {
      top: PADDING - 5,
      left: 'center',
      itemWidth: LEGEND.symbol,
      itemHeight: LEGEND.symbol,
      // The library has one gap for both directions, so spaces make up the rest of the one between names.
      itemGap: LEGEND.rowGap,
      formatter: (name: string) => `${name}   `,
      textStyle: { color: look.foreground, fontSize: look.fontSize },
      inactiveColor: '#888888',
      data: legendOf(figure).map((series) => ({
        name: oneLine(series.name),
        icon: symbolOf(series.curve ? 0 : series.style),
        itemStyle: { color: colourOf(series, look), opacity: 1, borderWidth: 0 },
      })),
    },
    series: [
      { ...lines(figure, figure.guides ?? []), lineStyle: guideStyle },
      ...plain.flatMap((series) => seriesMarks(figure, series, look, frame)),
      ...legendOf({ ...figure, series: curves.map((one) => ({ ...one, unlisted: false })) }).flatMap(
        (colour) => curveMarks(figure, colour, look, frame),
      ),
    ],
  };
}

function seriesMarks(figure: Figure, series: Series, look: Look, frame: Frame): SeriesOption[] {
  const [name, color] = [oneLine(series.name), colourOf(series, look)];
  const points = thin(series, figure, frame);
  const path: Stroke = series.joined ? points.map(({ x, y }) => [x, y]) : [];
  const stride = series.joined && points.length > MOST_SYMBOLS ? Math.ceil(points.length / 20) : 1;
  const marked = points.filter(
    (point, index) => point.partial === true || (points.length - 1 - index) % stride === 0,
  );
  const crowded = marked.length > MOST_LARGE_POINTS;
  const symbols = (own: readonly Point[], itemStyle: object): ScatterSeriesOption => ({
    type: 'scatter',
    name,
    silent: true,
    z: 3,
    symbol: symbolOf(series.style),
    symbolSize: crowded ? 3 : look.fontSize * 0.6,
    large: crowded,
    largeThreshold: 1,
    progressive: 0,
    itemStyle,
    data: own.map(({ x, y }) => [along(figure.x, x), along(figure.y, y)]),
  });
  return [
    symbols(
      marked.filter((point) => !point.partial),
      { color, opacity: series.joined ? 1 : 0.75 },
    ),
    symbols(
      marked.filter((point) => point.partial),
      { color: look.background, borderColor: color, borderWidth: 1.5, opacity: 1 },
    ),
    { ...lines(figure, [path]), name, lineStyle: { color, width: 2 } },
    { ...lines(figure, series.strokes ?? []), name, lineStyle: { color, width: 1.5 } },
  ];
}

/** All the curves of one name as one series of the library's, which is slow with hundreds. */
function curveMarks(figure: Figure, colour: Series, look: Look, frame: Frame): SeriesOption[] {
  const [name, color] = [oneLine(colour.name), colourOf(colour, look)];
  const own = figure.series.filter((series) => series.name === colour.name);
  const paths = own.map((series): Stroke => thin(series, figure, frame).map(({ x, y }) => [x, y]));
  // The area under a path that comes back to its start is what the path encloses.
  const bands = own.map(({ band = [] }): Stroke => {
    const outline = [
      ...band.map(([x, , high]) => [x, high] as const),
      ...band.map(([x, low]) => [x, low] as const).reverse(),
    ];
    return [...outline, ...outline.slice(0, 1)];
  });
  const ends = own.flatMap(({ points }) =>
    points.length === 1 ? points : points.filter(({ partial }) => partial),
  );
  const width = look.fontSize / (figure.series.length > MOST_THICK_CURVES ? 14 : 8);
  const layers: SeriesOption[] = [
    {
      ...lines(figure, bands),
      name,
      z: 1,
      lineStyle: { color, width: 0.5, opacity: 0.3 },
      areaStyle: { color, opacity: 0.18 },
    },
    { ...lines(figure, paths), name, lineStyle: { color, width, join: 'bevel' } },
    {
      type: 'scatter',
      name,
      silent: true,
      z: 3,
      symbol: symbolOf(0),
      symbolSize: look.fontSize * 0.6,
      data: ends.map(({ x, y, partial }) => ({
        value: [along(figure.x, x), along(figure.y, y)],
        itemStyle: {
          color: partial ? look.background : color,
          borderColor: color,
          borderWidth: 1.5,
          opacity: 1,
        },
      })),
    },
  ];
  const isUsed = [bands.some(({ length }) => length > 0), true, ends.length > 0];
  return layers.filter((_, index) => isUsed[index]);
}

function lines({ x, y }: Figure, strokes: readonly Stroke[]) {
  const gap = [NaN, NaN];
  const data = strokes.flatMap((stroke) => [...stroke.map((at) => [along(x, at[0]), along(y, at[1])]), gap]);
  return { type: 'line', silent: true, symbol: 'none', z: 2, data } as const;
}

function cells(figure: Figure, scale: Axis, look: Look, frame: Frame): EChartsOption {
  const [width, height] = [frame.width / (figure.x.max + 0.5), frame.height / (figure.y.max + 0.5)];
  const roomy = width >= look.fontSize * 3.4 && height >= look.fontSize * 1.3;
  const data = (figure.series[0]?.points ?? []).map(({ x, y, colour = NaN, partial }) => {
    const solved = !Number.isNaN(colour);
    const heat = canShow(scale, colour) ? fractionAlong(scale, colour) : 0;
    const text = solved ? `${roomy ? significant(colour, 3) : ''}${partial ? '*' : ''}` : '×';
    const ink = heat > 0.55 ? '#000000' : '#ffffff';
    return {
      value: [x, y, heat],
      label: { show: text !== '', formatter: text, color: solved ? ink : look.foreground },
      ...(!solved && { itemStyle: { color: look.background } }),
    };
  });
  const bar = {
    left: frame.left + frame.width + COLOUR_BAR.gap,
    top: frame.top,
    width: COLOUR_BAR.width,
    height: frame.height,
  };
  const barAxis = valueAxis(upright(scale, look, frame), look);
  return {
    // The library's colour bar has no ticks, so an empty grid lies over it to lend it an axis.
    grid: [frame, bar].map(gridAt),
    xAxis: [cellAxis(across(figure, look, frame), look), { gridIndex: 1, show: false }],
    yAxis: [
      cellAxis(upright(figure.y, look, frame), look),
      { ...barAxis, gridIndex: 1, position: 'right', splitLine: { show: false } },
    ] as EChartsOption['yAxis'],
    visualMap: {
      type: 'continuous',
      min: 0,
      max: 1,
      inRange: { color: HEAT },
      padding: 0,
      left: bar.left,
      top: bar.top,
      itemWidth: bar.width,
      itemHeight: bar.height,
      hoverLink: false,
    },
    series: {
      type: 'heatmap',
      silent: true,
      progressive: 0,
      label: { fontSize: look.fontSize - 1 },
      itemStyle: { borderColor: look.background, borderWidth: Math.min(width, height) > 12 ? 1 : 0 },
      data,
    } satisfies HeatmapSeriesOption,
  };
}
