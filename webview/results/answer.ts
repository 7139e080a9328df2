// The head of the overview: who wins, or which setting is best and what each parameter does.
import { rankingTable, rankSettings, settingName, type Ranking } from '../../core/analysis/best';
import { effectsOf, type Effect } from '../../core/analysis/effects';
import type { Measure } from '../../core/analysis/gain';
import { formatMeasure, formatQuantity } from '../../core/analysis/numbers';
import type { Results, Runs } from '../../core/analysis/results';
import { extent } from '../../core/analysis/statistics';
import { withColumns, withoutEmptyColumns } from '../../core/analysis/table';
import { verdictOnPrograms, verdictOnSettings, type Verdict } from '../../core/analysis/verdict';
import { plural } from '../../core/text/plural';
import { h } from '../shared/dom';
import { fingerprint, type Keyed } from './keyed';
import type { Actions } from './view';
import { cellsOf, link, menu, noteList, plainTable, tableExports } from './widgets';

const MOST_SETTINGS = 8;
const MOST_LEVELS = 12;

export function answerTo(
  results: Results,
  runs: Runs,
  by: Measure,
  actions: Actions,
): { verdicts: (Keyed | false)[]; tables: (Keyed | false)[]; hasVerdict: boolean } {
  const onPrograms = verdictOnPrograms(results, runs, by);
  // Where programs compete, parameters describe the inputs, and the easiest input is no best setting.
  const ranking = onPrograms && results.solvedWord === 'solved' ? null : rankSettings(results, runs, by);
  const onSettings = ranking && verdictOnSettings(ranking);
  const waiting = `No run has ended well with a value of ${by.metric.title} yet.`;
  const toCompare = () => link('See the comparison', () => actions.change({ tab: 'compare' }));
  const isSweep = ranking !== null && onSettings !== null && ranking.settings.length > 1;
  return {
    hasVerdict: onPrograms !== null || onSettings !== null,
    verdicts: [
      onSettings !== null && [onSettings, () => verdictCard(onSettings)],
      onPrograms !== null && [onPrograms, () => verdictCard(onPrograms, toCompare())],
      !onPrograms && !onSettings && [waiting, () => h('p', { class: 'muted' }, waiting)],
    ],
    tables: isSweep ? [settingsSection(results, ranking, actions), effectsSection(ranking, actions)] : [],
  };
}

function verdictCard({ headline, details, isClear }: Verdict, more?: HTMLElement): HTMLElement {
  return h(
    'section',
    { class: isClear ? 'verdict clear' : 'verdict' },
    h('h2', {}, headline),
    ...details.map((detail) => h('p', {}, detail)),
    more,
  );
}

function settingsSection(results: Results, ranking: Ranking, actions: Actions): Keyed {
  const whole = rankingTable(results, ranking);
  const { settings } = ranking;
  const hasRivals = settings.some(({ program }) => program !== settings[0]?.program);
  const keys = whole.headings.map(({ key }) => key).filter((key) => key !== 'program' || hasRivals);
  const table = withoutEmptyColumns(
    withColumns({ ...whole, rows: whole.rows.slice(0, MOST_SETTINGS) }, keys),
  );
  const hidden = settings.slice(MOST_SETTINGS);
  const flawed = hidden.filter((setting) => setting.flawed > 0).length;
  const more = `${plural(hidden.length, 'more setting')}${flawed > 0 ? `, ${flawed} of them with a failure, nan or inf` : ''}. Export has them all.`;
  const build = () => {
    const { titles, rows, numeric } = cellsOf(table);
    const linked = rows.map((row, place) => {
      const setting = settings[place];
      return [
        setting &&
          link(
            String(place + 1),
            () => actions.showRuns(setting.runs, settingName(ranking, setting)),
            'Show its runs',
          ),
        ...row,
      ];
    });
    return h(
      'section',
      { class: 'settings' },
      h(
        'div',
        { class: 'row' },
        h('h2', {}, 'Best settings'),
        h('span', { class: 'spacer' }),
        menu('Export', () => tableExports(actions, 'best', () => whole)),
      ),
      plainTable(['Rank', ...titles], linked, [false, ...numeric]),
      noteList([...(hidden.length > 0 ? [more] : []), ...table.notes]),
    );
  };
  return [[whole, fingerprint(settings.flatMap(({ runs }) => runs))], build];
}

function effectsSection(ranking: Ranking, actions: Actions): Keyed | false {
  // With one parameter, its effect is the table above.
  const effects = effectsOf(ranking).filter(({ best }) => best !== null);
  if (effects.length < 2 && ranking.settings.length <= MOST_SETTINGS) return false;
  const scale = extent(effects.flatMap(({ levels }) => levels.map(({ mean }) => mean)));
  const notes = [
    `The mean of ${ranking.metric.title} at each value, over the other parameters. Settings with a failure, nan or inf are left out.`,
    ...effects.flatMap(({ balanced, parameter }) =>
      balanced
        ? []
        : `The values of ${parameter.title} were tried with different values of the others, so its effect is mixed with theirs.`,
    ),
  ];
  const shown = effects.map(({ parameter, levels }) => [
    parameter.key,
    levels.map(({ value, mean, flawed }) => [value, mean, flawed]),
  ]);
  return (
    effects.length > 0 && [
      [shown, notes, ranking.higherIsBetter, fingerprint(ranking.settings.flatMap(({ runs }) => runs))],
      () =>
        h(
          'section',
          {},
          h('h2', {}, "Each parameter's effect"),
          h(
            'div',
            { class: 'effects' },
            ...effects.map((effect) => effectCard(effect, ranking, scale, actions)),
          ),
          noteList(notes),
        ),
    ]
  );
}

/** All cards share one scale, so that a parameter that matters little looks it. */
function effectCard(
  { parameter, levels, best, range }: Effect,
  { metric }: Ranking,
  [least, greatest]: [number, number],
  actions: Actions,
): HTMLElement {
  const stride = Math.ceil(levels.length / MOST_LEVELS);
  const cells = levels
    .filter((level, place) => level === best || place % stride === 0)
    .flatMap((level) => {
      const runs = level.settings.flatMap((setting) => setting.runs);
      const left = `${(100 * (level.mean - least)) / (greatest - least || 1)}%`;
      const figure = Number.isNaN(level.mean) ? '–' : formatMeasure(level.mean, metric.unit);
      return [
        link(
          level.value || 'empty',
          () => actions.showRuns(runs, `${parameter.title}=${level.value}`),
          'Show these runs',
        ),
        h(
          'span',
          { class: 'track' },
          !Number.isNaN(level.mean) &&
            h('span', { class: level === best ? 'dot best' : 'dot', style: { left } }),
        ),
        h(level === best ? 'strong' : 'span', { class: 'numeric' }, figure),
        h('span', { class: 'muted' }, level.flawed > 0 && `${level.flawed} left out`),
      ];
    });
  return h(
    'div',
    { class: 'card' },
    h(
      'div',
      { class: 'row' },
      h('h3', {}, parameter.title),
      h('span', { class: 'muted' }, `moves it by ${formatQuantity(range, metric.unit, 3)}`),
    ),
    h('div', { class: 'levels' }, ...cells),
  );
}
