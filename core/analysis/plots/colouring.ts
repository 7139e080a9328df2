// Which runs share a colour, where the user may colour by a parameter.
import type { Column } from '../columns';
import { valuesOf } from '../inputs';
import { groupRuns, type Group } from '../order';
import type { Results, Runs } from '../results';
import { byContender } from '../trials';
import type { Series } from './figure';
import { COLOUR_COUNT } from './palette';

/** A legend names at most so many of the shades. */
const MOST_NAMED_SHADES = 10;

export type Coloured = Pick<Series, 'name' | 'style' | 'shade' | 'unlisted'> & { readonly runs: Group };

/** By contender when there are no columns. More values than there are colours get shades, in their order. */
export function colourBy(results: Results, runs: Runs, columns: readonly Column[]): Coloured[] {
  if (columns.length === 0) {
    return byContender(results, runs).map(([name, own]) => ({
      name,
      style: results.contenders.indexOf(name),
      runs: own,
    }));
  }
  const nameOf = (run: number) =>
    columns
      .flatMap((column) =>
        column.source === 'parameter' ? valuesOf([column], run) : String(column.value(run) ?? 'none'),
      )
      .join(' ') || `no ${columns[0]?.title ?? ''}`;
  const groups = groupRuns(runs, columns);
  const stride = Math.ceil(groups.length / MOST_NAMED_SHADES);
  return groups.map((own, style) => ({
    name: nameOf(own[0]),
    style,
    runs: own,
    ...(groups.length > COLOUR_COUNT && {
      shade: style / (groups.length - 1),
      unlisted: style % stride !== 0,
    }),
  }));
}

/** The columns that `--colour` names. A contender's colour is the same in every plot. */
export function colourColumns(results: Results, name: string): Column[] {
  const column = results.column(name);
  return column.key === 'program' || column.key === 'pipeline' ? [] : [column];
}
