import type { Column } from '../../core/analysis/columns';
import type { Series } from '../../core/metrics/model';
import type { ToResultsPage } from '../../core/pages/results';
import type { Actions } from './view';

/** The series of the one metric whose curves are drawn. The extension sends only those. */
export class Curves {
  private metric: string | undefined;
  /** Undefined until the first have come. */
  private series: Map<number, Series> | undefined;

  constructor(private readonly send: Actions['send']) {}

  /** By run. Undefined while they are on their way; the page is drawn again when they come. */
  of({ title }: Column): ReadonlyMap<number, Series> | undefined {
    if (title === this.metric) return this.series;
    [this.metric, this.series] = [title, undefined];
    this.send({ type: 'followCurves', metric: title });
    return undefined;
  }

  take({ metric, series }: Extract<ToResultsPage, { type: 'curves' }>): void {
    if (metric !== this.metric) return;
    this.series ??= new Map();
    for (const [run, own] of series) {
      if (own) this.series.set(run, own);
      else this.series.delete(run);
    }
  }
}
