import { UserError } from '../../core/errors';
import { PLOT_KINDS, type PlotKind, type Scale } from '../../core/analysis/formats';
import type { Figure, PlotRequest } from '../../core/analysis/plots/figure';
import { chartOption } from '../../core/analysis/plots/option';
import { PAPER } from '../../core/analysis/plots/palette';
import { plot } from '../../core/analysis/plots/plot';
import { paperSize, PNG_SCALE, renderSvg } from '../../core/analysis/plots/svg';
import type { Results, Runs } from '../../core/analysis/results';
import { likeliestFirst } from '../../core/analysis/trials';
import type { Choice } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { Chart } from './chart';
import { fillKeyed, type Keyed } from './keyed';
import { state } from './state';
import type { Actions, View } from './view';
import {
  chooser,
  chosenMetric,
  columnChoices,
  dimensionsOf,
  menu,
  metricChooser,
  nameChoices,
  SPACER,
} from './widgets';

const KIND_TITLES: Readonly<Record<PlotKind, string>> = {
  cactus: 'Cactus',
  scatter: 'Program against program',
  parameter: 'Against a parameter',
  heatmap: 'Heat map',
  distribution: 'Distribution',
};

const SCALE_CHOICES: readonly Choice<Scale>[] = [
  { value: 'auto', label: 'Automatic' },
  { value: 'log', label: 'Logarithmic' },
  { value: 'linear', label: 'Linear' },
];

const HINT = 'Click a point for its runs, or use the arrow keys and Enter.';

export function plotsView(actions: Actions): View {
  const chart = new Chart(actions);
  const toolbar = h('div', { class: 'toolbar' });
  const [problem, notes] = [h('p', { class: 'empty' }), h('p', { class: 'footnote muted' })];
  const exportMenu: Keyed = ['export', () => menu('Export', () => imageExports(chart, actions))];
  return {
    element: h(
      'div',
      { class: 'pane' },
      toolbar,
      h('div', { class: 'pane figure' }, chart.element, problem),
      notes,
    ),
    draw({ results, runs }) {
      const { request, choosers } = requestOf(results, runs, actions);
      const figure = attempt(() => plot(results, runs, request));
      const failed = figure instanceof UserError;
      const kinds = PLOT_KINDS.map((value) => ({ value, label: KIND_TITLES[value] }));
      fillKeyed(toolbar, [
        chooser('Plot', kinds, request.kind, (kind) => actions.change({ plot: kind })),
        metricChooser(results, actions),
        ...choosers,
        chooser('Scale', SCALE_CHOICES, request.scale, (scale) => actions.change({ scale })),
        SPACER,
        !failed && exportMenu,
      ]);
      problem.hidden = !failed;
      chart.element.hidden = notes.hidden = failed;
      if (failed) fill(problem, figure.message);
      else {
        fill(notes, [...figure.notes, HINT, figure.colours ? '' : 'Drag to zoom.'].join(' '));
        chart.show(figure, results, request);
      }
    },
  };
}

function attempt(make: () => Figure): Figure | UserError {
  try {
    return make();
  } catch (error) {
    if (error instanceof UserError) return error;
    throw error;
  }
}

/** The saved choices, made to fit this experiment, with the lists that this kind of plot adds. */
function requestOf(
  results: Results,
  runs: Runs,
  actions: Actions,
): { request: PlotRequest; choosers: Keyed[] } {
  const { plot: kind, scale } = state.value;
  const choosers: Keyed[] = [];
  const choose = (
    label: string,
    field: 'xProgram' | 'yProgram' | 'xColumn' | 'yColumn',
    all: Choice[],
    taken?: string,
  ) => {
    const choices = all.filter((choice) => choice.value !== taken);
    const value = (choices.find((choice) => choice.value === state.value[field]) ?? choices[0])?.value;
    if (value !== undefined)
      choosers.push(chooser(label, choices, value, (next) => actions.change({ [field]: next })));
    return value;
  };
  const metric = chosenMetric(results);
  const programs = nameChoices(likeliestFirst(results, runs, metric));
  const columns = columnChoices(dimensionsOf(results, ['group', 'input']));
  const base = { kind, scale, metric: metric.key };
  if (kind === 'scatter') {
    const x = choose('Across', 'xProgram', programs);
    return { request: { ...base, x, y: choose('Up', 'yProgram', programs, x) }, choosers };
  }
  if (kind !== 'parameter' && kind !== 'heatmap') return { request: base, choosers };
  const x = choose('Across', 'xColumn', columns);
  if (kind === 'parameter') return { request: { ...base, x }, choosers };
  const y = choose('Up', 'yColumn', columns, x);
  return { request: { ...base, x, y, program: choose('Program', 'xProgram', programs) }, choosers };
}

function imageExports(chart: Chart, actions: Actions) {
  const figure = chart.visibleFigure();
  if (!figure) return [];
  const save = (format: 'svg' | 'png', data: Uint8Array) =>
    actions.send({ type: 'save', subject: state.value.plot, format, data });
  return [
    { label: 'SVG', run: async () => save('svg', new TextEncoder().encode(await renderSvg(figure))) },
    { label: 'PNG', run: async () => save('png', await drawPng(figure)) },
  ];
}

async function drawPng(figure: Figure): Promise<Uint8Array> {
  const { init } = await import('../../core/analysis/plots/echarts');
  const [canvas, size] = [h('canvas'), paperSize(figure)];
  const chart = init(canvas, null, { ...size, devicePixelRatio: PNG_SCALE });
  try {
    chart.setOption(chartOption(figure, PAPER, size));
    const image = await new Promise<Blob | null>((done) => canvas.toBlob(done));
    if (!image) throw new Error('The browser made no image of the plot.');
    return new Uint8Array(await image.arrayBuffer());
  } finally {
    chart.dispose();
  }
}
