import type { PlotKind, Scale } from '../../core/analysis/formats';
import type { PlotRequest } from '../../core/analysis/plots/figure';
import { defaultKind } from '../../core/analysis/plots/plot';
import type { Results, Runs } from '../../core/analysis/results';
import { likeliestFirst } from '../../core/analysis/trials';
import type { Choice } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { FigureBox } from './figure-box';
import { fillKeyed, type Keyed } from './keyed';
import { chosenMetric, metricChooser } from './measure';
import { imageExports, withWording, wordingForm } from './plot-export';
import { state } from './state';
import type { Actions, View } from './view';
import { chooser, columnChoices, dimensionsOf, menu, nameChoices, popover, SPACER } from './widgets';

const KINDS: readonly Choice<PlotKind>[] = [
  { value: 'curves', label: 'Curves' },
  { value: 'cactus', label: 'Cactus' },
  { value: 'scatter', label: 'Program against program' },
  { value: 'parameter', label: 'Against a parameter' },
  { value: 'heatmap', label: 'Heat map' },
  { value: 'distribution', label: 'Distribution' },
];

const SCALE_CHOICES: readonly Choice<Scale>[] = [
  { value: 'auto', label: 'Automatic' },
  { value: 'log', label: 'Logarithmic' },
  { value: 'linear', label: 'Linear' },
];

const SMOOTHINGS = [{ value: '0', label: 'None' }, ...nameChoices(['0.6', '0.8', '0.9', '0.97'])];
const HINT = 'Click a point for its runs, or use the arrow keys and Enter.';

export function plotsView(actions: Actions): View {
  const box = new FigureBox(actions);
  const [toolbar, notes] = [h('div', { class: 'toolbar' }), h('p', { class: 'footnote muted' })];
  let current: PlotRequest;
  const exports = () => {
    const figure = box.chart.visibleFigure();
    return figure ? imageExports(figure, current.kind, actions) : [];
  };
  return {
    element: h('div', { class: 'pane' }, toolbar, box.element, notes),
    draw(scene) {
      const { request, choosers } = requestOf(scene.results, scene.runs, actions);
      const figure = box.show(scene, withWording((current = request)));
      fillKeyed(toolbar, [
        ...choosers,
        chooser('Scale', SCALE_CHOICES, request.scale, (scale) => actions.change({ scale })),
        SPACER,
        ['wording', () => popover('Axes…', () => wordingForm(current, actions))],
        figure !== null && ['export', () => menu('Export', exports)],
      ]);
      notes.hidden = figure === null;
      if (figure) fill(notes, [...figure.notes, HINT, figure.colours ? '' : 'Drag to zoom.'].join(' '));
    },
  };
}

/** The saved choices, made to fit this experiment, with the lists that this kind of plot has. */
function requestOf(
  results: Results,
  runs: Runs,
  actions: Actions,
): { request: PlotRequest; choosers: Keyed[] } {
  const chosen = chosenMetric(results);
  const kinds = KINDS.filter(({ value }) => value !== 'scatter' || results.contenders.length > 1);
  const kind =
    kinds.find(({ value }) => value === state.value.plot)?.value ?? defaultKind(results, chosen.key);
  const among = kind === 'curves' && results.curves.length > 0 ? results.curves : results.columns;
  const metric = among.includes(chosen) ? chosen : (among[0] ?? chosen);
  const choosers = [
    chooser('Plot', kinds, kind, (plot) => actions.change({ plot })),
    metricChooser(results, actions, metric, among),
  ];
  const choose = (
    label: string,
    field: 'xProgram' | 'yProgram' | 'xColumn' | 'yColumn' | 'colour' | 'smoothing',
    all: readonly Choice[],
    taken?: string,
  ) => {
    const choices = all.filter((choice) => choice.value !== taken);
    const value = (choices.find((choice) => choice.value === state.value[field]) ?? choices[0])?.value;
    if (value !== undefined)
      choosers.push(chooser(label, choices, value, (next) => actions.change({ [field]: next })));
    return value;
  };
  const programs = () => nameChoices(likeliestFirst(results, runs, metric));
  const columns = columnChoices(dimensionsOf(results, ['group', 'input']));
  const colour = (first: string, taken?: string) =>
    choose('Colour by', 'colour', [{ value: '', label: first }, ...columns], taken) || undefined;
  const axes = (): Partial<PlotRequest> => {
    if (kind === 'curves')
      return { colour: colour('Automatic'), smoothing: Number(choose('Smoothing', 'smoothing', SMOOTHINGS)) };
    if (kind === 'scatter') {
      const x = choose('Across', 'xProgram', programs());
      return { x, y: choose('Up', 'yProgram', programs(), x) };
    }
    if (kind !== 'parameter' && kind !== 'heatmap') return {};
    const x = choose('Across', 'xColumn', columns);
    if (kind === 'parameter') return { x, colour: colour('Program', x) };
    return { x, y: choose('Up', 'yColumn', columns, x), program: choose('Program', 'xProgram', programs()) };
  };
  return { request: { kind, scale: state.value.scale, metric: metric.key, ...axes() }, choosers };
}
