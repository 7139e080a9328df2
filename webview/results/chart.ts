import type { EChartsType } from 'echarts/core';
import { oneLine } from '../../core/analysis/export';
import { fractionAlong, valueAt } from '../../core/analysis/plots/axes';
import type { Axis, Figure, PlotRequest, Point } from '../../core/analysis/plots/figure';
import { frameOf, tallEnough, type Frame } from '../../core/analysis/plots/layout';
import { chartOption } from '../../core/analysis/plots/option';
import type { Look } from '../../core/analysis/plots/palette';
import type { Results } from '../../core/analysis/results';
import { button } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { onThemeChange, themeColor, themeKind } from '../shared/theme';
import { describePoint } from './point-tip';
import type { Actions } from './view';

interface Pixel {
  readonly x: number;
  readonly y: number;
}

type Range = Pick<Axis, 'min' | 'max'>;

/** In pixels: how near the pointer must come to a point, and how far it must move to be a drag. */
const REACH = 24;
const LEAST_DRAG = 8;
/** Any narrower, relative to its values, and a range's ticks would all read the same. */
const NARROWEST_RANGE = 1e-9;

/**
 * A figure on a canvas. Pointing and zooming work on the figure and not on what the library drew, which leaves
 * out points that cover one another.
 */
export class Chart {
  private readonly canvas = h('div', { class: 'canvas' });
  private readonly ring = h('div', { class: 'ring' });
  private readonly band = h('div', { class: 'band' });
  private readonly tip = h('div', { class: 'tip', attributes: { role: 'status' } });
  private readonly reset = button('Reset Zoom', () => this.zoomTo(null));
  readonly element = h(
    'div',
    { class: 'chart', attributes: { tabindex: '0', role: 'application' } },
    ...[this.canvas, this.ring, this.band, this.tip, this.reset],
  );
  private library: Promise<EChartsType> | undefined;
  private shown: { figure: Figure; results: Results; request: PlotRequest } | undefined;
  /** As last drawn: zoomed, and without the series that the legend has switched off. */
  private drawn: { figure: Figure; frame: Frame } | undefined;
  private zoom: { x: Range; y: Range } | null = null;
  private switches: Record<string, boolean> = {};
  private current: { series: number; index: number } | null = null;
  private dragStart: Pixel | null = null;

  constructor(private readonly actions: Actions) {
    this.ring.hidden = this.band.hidden = this.tip.hidden = this.reset.hidden = true;
    this.canvas.addEventListener('pointerdown', (event) => this.onPress(event));
    this.element.addEventListener('pointermove', (event) => this.onMove(this.pixelOf(event)));
    this.element.addEventListener('pointerup', (event) => this.onRelease(this.pixelOf(event)));
    this.element.addEventListener('pointerleave', () => this.pointAt(null));
    this.element.addEventListener('keydown', (event) => this.onKey(event));
    // A frame later, since drawing can change the height.
    new ResizeObserver(() => requestAnimationFrame(() => void this.draw())).observe(this.element);
    onThemeChange(() => void this.draw());
  }

  /** The zoom stays while only the results change. */
  show(figure: Figure, results: Results, request: PlotRequest): void {
    const before = this.shown;
    const rescaled = before?.figure.x.log !== figure.x.log || before.figure.y.log !== figure.y.log;
    if (rescaled || JSON.stringify(request) !== JSON.stringify(before.request)) {
      [this.zoom, this.current, this.switches] = [null, null, {}];
    }
    this.shown = { figure, results, request };
    this.element.setAttribute('aria-label', `Plot of ${figure.y.title} against ${figure.x.title}`);
    void this.draw();
  }

  visibleFigure(): Figure | undefined {
    return this.drawn?.figure;
  }

  private async draw(): Promise<void> {
    if (!this.shown) return;
    const chart = await (this.library ??= this.start());
    const [whole, look, width] = [this.shown.figure, themeLook(), this.element.clientWidth];
    if (width === 0) return;
    this.element.style.minHeight = `${tallEnough(whole, look, { width, height: 0 }).height}px`;
    const size = { width, height: this.element.clientHeight };
    const figure = { ...whole, x: { ...whole.x, ...this.zoom?.x }, y: { ...whole.y, ...this.zoom?.y } };
    const option = chartOption(figure, look, size);
    if (chart.getWidth() !== size.width || chart.getHeight() !== size.height) chart.resize(size);
    if (option.legend) Object.assign(option.legend, { selected: this.switches });
    chart.setOption(option, true);
    const series = figure.series.filter(({ name }) => this.switches[oneLine(name)] !== false);
    this.drawn = { figure: { ...figure, series }, frame: frameOf(figure, look, size) };
    this.reset.hidden = this.zoom === null;
    this.pointAt(this.current);
  }

  private async start(): Promise<EChartsType> {
    const { init } = await import('../../core/analysis/plots/echarts');
    const chart = init(this.canvas, null, { width: 1, height: 1 });
    chart.on('legendselectchanged', (event) => {
      this.switches = (event as { selected: Record<string, boolean> }).selected;
      this.current = null;
      void this.draw();
    });
    return chart;
  }

  private onPress(event: PointerEvent): void {
    const pixel = this.pixelOf(event);
    if (event.button !== 0 || !this.inFrame(pixel, REACH / 3)) return;
    this.dragStart = pixel;
    this.element.setPointerCapture(event.pointerId);
  }

  private onMove(pixel: Pixel): void {
    const start = this.dragStart;
    const dragging = start !== null && this.isDrag(start, pixel);
    this.band.hidden = !dragging;
    this.pointAt(dragging ? null : this.nearest(pixel));
    if (!dragging) return;
    place(this.band, { x: Math.min(start.x, pixel.x), y: Math.min(start.y, pixel.y) });
    this.band.style.width = `${Math.abs(start.x - pixel.x)}px`;
    this.band.style.height = `${Math.abs(start.y - pixel.y)}px`;
  }

  private onRelease(pixel: Pixel): void {
    const start = this.dragStart;
    this.dragStart = null;
    this.band.hidden = true;
    if (!start || !this.drawn) return;
    if (!this.isDrag(start, pixel)) {
      this.pointAt(this.nearest(pixel));
      this.openCurrent();
      return;
    }
    const { figure, frame } = this.drawn;
    const x = rangeOf(
      figure.x,
      [start, pixel].map((at) => (at.x - frame.left) / frame.width),
    );
    const y = rangeOf(
      figure.y,
      [start, pixel].map((at) => 1 - (at.y - frame.top) / frame.height),
    );
    this.zoomTo({ x, y });
  }

  private onKey(event: KeyboardEvent): void {
    const all = this.drawn?.figure.series ?? [];
    if (event.target !== this.element || all.length === 0) return;
    const { series, index } = this.current ?? { series: 0, index: -1 };
    const moveTo = (nextSeries: number, nextIndex: number) => {
      const wrapped = (nextSeries + all.length) % all.length;
      const last = (all[wrapped]?.points.length ?? 0) - 1;
      this.pointAt({ series: wrapped, index: Math.max(0, Math.min(last, nextIndex)) });
    };
    const keys: Partial<Record<string, () => void>> = {
      ArrowRight: () => moveTo(series, index + 1),
      ArrowLeft: () => moveTo(series, index - 1),
      ArrowDown: () => moveTo(series + 1, index),
      ArrowUp: () => moveTo(series - 1, index),
      Home: () => moveTo(series, 0),
      End: () => moveTo(series, Infinity),
      Enter: () => this.openCurrent(),
      Escape: () => this.zoomTo(null),
    };
    if (event.key in keys) event.preventDefault();
    keys[event.key]?.();
  }

  private zoomTo(zoom: Chart['zoom']): void {
    [this.zoom, this.current] = [zoom, null];
    void this.draw();
  }

  private openCurrent(): void {
    const point = this.currentPoint();
    if (!point) return;
    this.pointAt(null);
    this.actions.showRuns(point.runs, 'From the plot');
  }

  private currentPoint(): Point | undefined {
    return this.current
      ? this.drawn?.figure.series[this.current.series]?.points[this.current.index]
      : undefined;
  }

  private pointAt(target: Chart['current']): void {
    this.current = target;
    const point = this.currentPoint();
    this.ring.hidden = this.tip.hidden = !point;
    this.element.classList.toggle('pointing', point !== undefined);
    if (!point || !this.shown) return;
    const pixel = this.pixelAt(point);
    this.ring.hidden = !this.inFrame(pixel, 1);
    place(this.ring, pixel);
    fill(this.tip, ...describePoint(point, this.shown.results, this.shown.request));
    const beside = (at: number, length: number, room: number) =>
      Math.max(0, Math.min(room - length, at + 14 + length < room ? at + 14 : at - 14 - length));
    place(this.tip, {
      x: beside(pixel.x, this.tip.offsetWidth, this.element.clientWidth),
      y: beside(pixel.y, this.tip.offsetHeight, this.element.clientHeight),
    });
  }

  private nearest(pixel: Pixel): Chart['current'] {
    if (!this.drawn || !this.inFrame(pixel, REACH / 3)) return null;
    const { figure, frame } = this.drawn;
    // In a heat map, a point reaches to the borders of its cell.
    const reachX = figure.colours ? frame.width / (figure.x.max - figure.x.min) / 2 : REACH;
    const reachY = figure.colours ? frame.height / (figure.y.max - figure.y.min) / 2 : REACH;
    let best: Chart['current'] = null;
    let least = Infinity;
    figure.series.forEach(({ points }, series) => {
      points.forEach((point, index) => {
        const at = this.pixelAt(point);
        const [across, up] = [Math.abs(at.x - pixel.x), Math.abs(at.y - pixel.y)];
        if (!(across <= reachX && up <= reachY && Math.hypot(across, up) < least)) return;
        [best, least] = [{ series, index }, Math.hypot(across, up)];
      });
    });
    return best;
  }

  private isDrag(from: Pixel, to: Pixel): boolean {
    return !this.drawn?.figure.colours && Math.hypot(to.x - from.x, to.y - from.y) > LEAST_DRAG;
  }

  private inFrame({ x, y }: Pixel, slack: number): boolean {
    if (!this.drawn) return false;
    const { left, top, width, height } = this.drawn.frame;
    return x >= left - slack && x <= left + width + slack && y >= top - slack && y <= top + height + slack;
  }

  private pixelAt(point: Point): Pixel {
    if (!this.drawn) return { x: NaN, y: NaN };
    const { figure, frame } = this.drawn;
    return {
      x: frame.left + frame.width * fractionAlong(figure.x, point.x),
      y: frame.top + frame.height * (1 - fractionAlong(figure.y, point.y)),
    };
  }

  private pixelOf({ clientX, clientY }: MouseEvent): Pixel {
    const { left, top } = this.element.getBoundingClientRect();
    return { x: clientX - left, y: clientY - top };
  }
}

/** The part of an axis between two fractions of it; all of it after a drag along the other axis only. */
function rangeOf(axis: Axis, fractions: readonly number[]): Range {
  const [from, to] = [Math.max(0, Math.min(...fractions)), Math.min(1, Math.max(...fractions))];
  const [min, max] = [valueAt(axis, from), valueAt(axis, to)];
  return to - from > 0.01 && max - min > Math.abs(max) * NARROWEST_RANGE
    ? { min, max }
    : { min: axis.min, max: axis.max };
}

function place(element: HTMLElement, { x, y }: Pixel): void {
  element.style.left = `${x}px`;
  element.style.top = `${y}px`;
}

function themeLook(): Look {
  const { fontFamily, fontSize } = getComputedStyle(document.body);
  return {
    dark: themeKind().dark,
    background: themeColor('editor.background', '#ffffff'),
    foreground: themeColor('foreground', '#333333'),
    font: fontFamily,
    fontSize: parseFloat(fontSize),
  };
}
