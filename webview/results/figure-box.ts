import { UserError } from '../../core/errors';
import type { Figure, PlotRequest } from '../../core/analysis/plots/figure';
import { plot } from '../../core/analysis/plots/plot';
import { fill, h } from '../shared/dom';
import { Chart } from './chart';
import type { Actions, Scene } from './view';

/** A chart, or in its place why there is none. */
export class FigureBox {
  private readonly problem = h('p', { class: 'empty' });
  readonly chart: Chart;
  readonly element: HTMLElement;

  constructor(actions: Actions) {
    this.chart = new Chart(actions);
    this.element = h('div', { class: 'pane figure' }, this.chart.element, this.problem);
  }

  show({ results, runs, curves }: Scene, request: PlotRequest): Figure | null {
    const series =
      request.kind === 'curves' ? curves.of(results.metric(request.metric)) : new Map<never, never>();
    let figure: Figure | null = null;
    try {
      if (series) figure = plot(results, runs, request, series);
      else fill(this.problem, 'Reading the curves…');
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      fill(this.problem, error.message);
    }
    this.problem.hidden = figure !== null;
    this.chart.element.hidden = figure === null;
    if (figure) this.chart.show(figure, results, request);
    return figure;
  }
}
