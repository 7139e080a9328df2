// Puts a figure's axes in the plotting library's terms.
import type { XAXisComponentOption } from 'echarts';
import { oneLine } from '../export';
import { canShow, fractionAlong } from './axes';
import type { Axis, Figure, Tick } from './figure';
import { fittingTicks, labelsWidth, shorten, xLabels, type Frame } from './layout';
import type { Look } from './palette';

/** An axis with what fits along it. */
interface Placed {
  readonly axis: Axis;
  readonly ticks: readonly Tick[];
  readonly nameGap: number;
  readonly slanted: boolean;
}

export function across(figure: Figure, look: Look, { width }: Frame): Placed {
  const { slanted, titleGap } = xLabels(figure, look, width);
  return { axis: figure.x, ticks: fittingTicks(figure.x, look, width, slanted), nameGap: titleGap, slanted };
}

export function upright(axis: Axis, look: Look, { height }: Frame): Placed {
  return {
    axis,
    ticks: fittingTicks(axis, look, height, true),
    nameGap: labelsWidth(axis, look),
    slanted: false,
  };
}

function commonAxis({ axis, nameGap, slanted }: Placed, look: Look) {
  const lineStyle = { color: look.foreground, opacity: 0.7 };
  return {
    name: oneLine(axis.title),
    nameLocation: 'middle',
    nameGap,
    nameMoveOverlap: false,
    nameTextStyle: { color: look.foreground, fontSize: look.fontSize },
    axisLine: { show: true, onZero: false, lineStyle },
    axisTick: { show: true, lineStyle },
    axisLabel: { color: look.foreground, fontSize: look.fontSize - 1, rotate: slanted ? 45 : 0 },
  } as const;
}

/** The library places everything from 0 to 1; the scale and its ticks are ours. */
export function valueAxis(placed: Placed, look: Look): XAXisComponentOption {
  const { axis, ticks } = placed;
  const common = commonAxis(placed, look);
  const labels = new Map(ticks.map(({ value, label }) => [along(axis, value), shorten(label)]));
  const customValues = [...labels.keys()];
  return {
    ...common,
    type: 'value',
    min: 0,
    max: 1,
    axisTick: { ...common.axisTick, customValues },
    axisLabel: { ...common.axisLabel, customValues, formatter: (value: number) => labels.get(value) ?? '' },
    splitLine: { lineStyle: { color: look.foreground, opacity: 0.12 } },
  };
}

export function cellAxis(placed: Placed, look: Look): XAXisComponentOption {
  const { axis, ticks } = placed;
  const common = commonAxis(placed, look);
  const shown = new Set(ticks.map(({ value }) => value));
  return {
    ...common,
    type: 'category',
    data: axis.ticks?.map(({ label }) => shorten(label)),
    axisTick: { show: false },
    axisLabel: { ...common.axisLabel, interval: (index: number) => shown.has(index) },
  };
}

export function along(axis: Axis, value: number): number {
  return canShow(axis, value) ? Math.round(fractionAlong(axis, value) * 1e6) / 1e6 : NaN;
}
