import { formatMeasure } from '../../core/analysis/numbers';
import type { Ratio } from '../../core/analysis/statistics';
import type { Table } from '../../core/analysis/table';
import { h, type Child } from '../shared/dom';
import { cellsOf, plainTable } from './widgets';

/** A table whose last two columns are a ratio's interval. They are joined, and drawn around 1× beside it. */
export function ratioTable(table: Table, ratios: readonly (Ratio | null)[]): HTMLElement {
  const { titles, rows, numeric } = cellsOf(table);
  const bounds = ratios.flatMap((ratio) => (ratio ? (ratio.interval ?? [ratio.value]) : []));
  const reach = Math.max(Math.log(1.25), ...bounds.map((bound) => Math.abs(Math.log(bound))));
  const drawn = rows.map((row, index): Child[] => {
    const ratio = ratios[index];
    const interval = ratio?.interval?.map((bound) => formatMeasure(bound, 'ratio')).join(' to ') ?? '–';
    return [...row.slice(0, -2), interval, ratio && intervalMark(ratio, reach)];
  });
  return h(
    'div',
    {},
    plainTable([...titles.slice(0, -2).map(unbroken), '95% interval', ''], drawn, numeric),
    h('ul', { class: 'notes muted' }, ...table.notes.map((note) => h('li', {}, note))),
  );
}

function intervalMark({ value, interval }: Ratio, reach: number): HTMLElement {
  const percent = (ratio: number) => 50 + (46 * Math.log(ratio)) / reach;
  const [low, high] = interval ?? [value, value];
  const verdict = interval && low > 1 ? 'better' : interval && high < 1 ? 'worse' : '';
  return h(
    'div',
    {
      class: `interval ${verdict}`,
      title: 'The line is 1×; to its right is better',
      attributes: { 'aria-hidden': 'true' },
    },
    h('span', {
      class: 'range',
      style: { left: `${percent(low)}%`, width: `${percent(high) - percent(low)}%` },
    }),
    h('span', { class: 'estimate', style: { left: `${percent(value)}%` } }),
  );
}

/** A title may wrap at a space, but not at the hyphen of `Speed-up`. */
function unbroken(title: string): string {
  return title.replaceAll('-', '-\u2060');
}
