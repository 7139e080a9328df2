// How much each parameter of a sweep matters.
import { groupBy } from '../group-by';
import type { Ranking, Setting } from './best';
import type { Column } from './columns';
import { sortByKey } from './order';
import { extent, mean } from './statistics';

export interface Effect {
  readonly parameter: Column;
  /** In the order of the values. */
  readonly levels: readonly Level[];
  /** Null when every value has a flaw or no mean. */
  readonly best: Level | null;
  /** The highest of the levels' means less the lowest. */
  readonly range: number;
  /** Whether every mean is over the same values of the other parameters. In a sampled grid they may not be. */
  readonly balanced: boolean;
}

export interface Level {
  readonly value: string;
  readonly settings: readonly Setting[];
  /** Over its settings without a flaw; NaN if it has none. */
  readonly mean: number;
  readonly flawed: number;
}

/** Those of the program that has the best setting, the largest first. */
export function effectsOf(ranking: Ranking): Effect[] {
  const settings = ranking.settings.filter(({ program }) => program === ranking.settings[0]?.program);
  const effects = ranking.parameters
    .map((parameter) => effectOf(parameter, settings, ranking))
    .filter(({ levels }) => levels.length > 1);
  return sortByKey(effects, ({ range }) => range, true);
}

function effectOf(
  parameter: Column,
  all: readonly Setting[],
  { parameters, higherIsBetter }: Ranking,
): Effect {
  const valueOf = ({ runs }: Setting) => String(parameter.value(runs[0]) ?? '');
  const others = parameters.filter((other) => other !== parameter);
  const restOf = ({ runs }: Setting) => others.map(({ texts }) => texts?.codes[runs[0]]).join();
  const sound = all.filter(({ flawed, values }) => flawed === 0 && values.length > 0);
  // A value that fails wherever the others do badly would look good, so only the places that all have count.
  const valueCount = new Set(sound.map(valueOf)).size;
  const shared = new Set(
    [...groupBy(sound, restOf).values()].filter(({ length }) => length === valueCount).flat(),
  );
  const counted = shared.size > 0 ? shared : new Set(sound);
  const inOrder = sortByKey(all, ({ runs }) => parameter.sortKey(runs[0]));
  const levels = [...groupBy(inOrder, valueOf)].map(([value, settings]) => ({
    value,
    settings,
    mean: mean(settings.filter((setting) => counted.has(setting)).map((setting) => setting.mean)),
    flawed: settings.filter(({ flawed }) => flawed > 0).length,
  }));
  const measured = levels.filter((level) => !Number.isNaN(level.mean));
  const byMean = sortByKey(measured, (level) => level.mean, higherIsBetter);
  const [best = null] = sortByKey(byMean, ({ flawed, settings }) => flawed / settings.length);
  const [least, greatest] = extent(measured.map((level) => level.mean));
  return { parameter, levels, best, range: best ? greatest - least : NaN, balanced: shared.size > 0 };
}
