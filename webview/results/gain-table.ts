import { advantageOf, type Gain, type Measure } from '../../core/analysis/gain';
import type { Estimate } from '../../core/analysis/statistics';
import { withoutEmptyColumns, type Table } from '../../core/analysis/table';
import { h, type Child } from '../shared/dom';
import { cellsOf, noteList, plainTable } from './widgets';

/** A table whose last two columns are a gain's interval. They are joined, and drawn around no change beside it. */
export function gainTable(table: Table, gains: readonly Gain[], by: Measure): HTMLElement {
  const { titles, rows, numeric } = cellsOf(withoutEmptyColumns(table));
  const advantages = gains.map((gain) => advantageOf(gain, by));
  const bounds = advantages.flatMap((advantage) =>
    advantage ? (advantage.interval ?? [advantage.value]) : [],
  );
  const least = gains.some(({ ratio }) => ratio) ? Math.log(1.25) : Number.MIN_VALUE;
  const reach = Math.max(least, ...bounds.map(Math.abs));
  const drawn = rows.map((row, index): Child[] => {
    const advantage = advantages[index];
    const interval = advantage?.interval ? h('span', {}, row.at(-2), ' to ', row.at(-1)) : '–';
    return [...row.slice(0, -2), interval, advantage && intervalMark(advantage, reach)];
  });
  return h(
    'div',
    {},
    plainTable([...titles.slice(0, -2).map(unbroken), '95% interval', ''], drawn, numeric),
    noteList(table.notes),
  );
}

function intervalMark({ value, interval }: Estimate, reach: number): HTMLElement {
  const percent = (advantage: number) => 50 + (46 * advantage) / reach;
  const [low, high] = interval ?? [value, value];
  const verdict = interval && low > 0 ? 'better' : interval && high < 0 ? 'worse' : '';
  return h(
    'div',
    {
      class: `interval ${verdict}`,
      title: 'The line is no change; to its right is better',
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
