import { Outcome } from '../../core/analysis/fields';
import { inputValues } from '../../core/analysis/inputs';
import { formatCount } from '../../core/analysis/numbers';
import { failuresOf, progressOf, type Failure, type Progress } from '../../core/analysis/overview';
import type { Results, Runs } from '../../core/analysis/results';
import { plural } from '../../core/text/plural';
import { button } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { answerTo } from './answer';
import { FigureBox } from './figure-box';
import { fillKeyed, fingerprint, type Keyed } from './keyed';
import { chosenMeasure, measureTools } from './measure';
import { tailBox } from './tails';
import type { Actions, View } from './view';
import { link, stateBadge } from './widgets';

/** Each shown cause costs a read of a file on the experiment's host. */
const MAX_CAUSES_SHOWN = 30;
const LONGEST_REASON = 200;
/** A plot of more would delay the page's opening. */
const MOST_RUNS_AT_A_GLANCE = 10_000;

const NO_METRICS =
  'To rank by a figure of your own, print it as loss=0.25 and add [metric.loss] with goal = "min" to the config. ' +
  'Update Experiment then reads it from these runs.';

/** The answer first, then what failed, and progress for as long as there is any to make. */
export function overviewView(actions: Actions): View {
  const [tools, verdicts, tables] = [h('div', { class: 'toolbar' }), h('div', { class: 'cards' }), h('div')];
  const [programs, failures] = [h('div', { class: 'programs' }), h('div', { class: 'cards' })];
  const [box, progressTitle] = [new FigureBox(actions), h('h2')];
  const glance = h('section', { class: 'glance' }, box.element);
  const failed = h('section', {}, h('h2', {}, 'Failures'), failures);
  const progress = h('section', {}, progressTitle, programs);
  const hint = h('p', { class: 'muted' }, NO_METRICS);
  const body = h('div', { class: 'document' }, verdicts, tables, failed, progress, glance, hint);
  return {
    element: h('div', { class: 'pane' }, tools, body),
    draw(scene) {
      const { results, runs } = scene;
      const by = chosenMeasure(results);
      const answer = answerTo(results, runs, by, actions);
      fillKeyed(tools, measureTools(results, actions));
      fillKeyed(verdicts, answer.verdicts);
      fillKeyed(tables, answer.tables);
      const curve = results.curves.includes(by.metric) ? by.metric : results.curves[0];
      const hasCactus =
        results.solvedWord === 'solved' && answer.hasVerdict && runs.length <= MOST_RUNS_AT_A_GLANCE;
      glance.hidden = !curve && !hasCactus;
      if (!glance.hidden)
        box.show(scene, {
          kind: curve ? 'curves' : 'cactus',
          metric: (curve ?? by.metric).key,
          scale: 'auto',
        });
      const entries = failureEntries(results, actions);
      failed.hidden = !entries.some(Boolean);
      fillKeyed(failures, entries);

      const going = results.runs.some((run) => results.outcome(run) === Outcome.unfinished);
      const rows = going || results.column('label').filled ? progressOf(results) : [];
      progress.hidden = rows.length === 0;
      fill(progressTitle, going ? 'Progress' : 'Labels');
      programs.classList.toggle('ended', !going);
      fillKeyed(
        programs,
        rows.map((row) => [
          [
            row.name,
            row.solved,
            [...row.states, ...row.labels].map(([name, own]) => [name, fingerprint(own)]),
          ],
          () => progressRow(row, results.solvedWord, actions),
        ]),
      );
      hint.hidden =
        going || results.info.metrics.length > 0 || results.columns.some(({ source }) => source === 'custom');
    },
  };
}

function progressRow(
  { name, runs, solved, states, labels }: Progress,
  word: string,
  actions: Actions,
): HTMLElement {
  const count = (what: string, own: Runs) => `${formatCount(own.length)} ${what}`;
  const segment = (state: string, size: number, what = state) =>
    size > 0 &&
    h('span', {
      title: `${formatCount(size)} ${what}`,
      attributes: { 'data-state': state },
      style: { flex: String(size) },
    });
  const segments = states.flatMap(([state, { length }]) =>
    state === 'succeeded'
      ? [segment(state, solved, word), segment('failed', length - solved, 'failed by their afterscript')]
      : [segment(state, length)],
  );
  const chip = (content: HTMLElement, what: string, own: Runs) =>
    link(content, () => actions.showRuns(own, `${name}, ${what}`), 'Show these runs');
  return h(
    'div',
    { class: 'program' },
    h('strong', {}, name),
    h('div', { class: 'bar', attributes: { 'aria-hidden': 'true' } }, ...segments),
    h('span', { class: 'numeric' }, `${formatCount(solved)} of ${formatCount(runs.length)} ${word}`),
    h(
      'div',
      { class: 'chips' },
      ...states.map(([state, own]) => chip(stateBadge(state, count(state, own)), state, own)),
      ...labels.map(([label, own]) => chip(h('span', { class: 'label' }, count(label, own)), label, own)),
    ),
  );
}

function failureEntries(results: Results, actions: Actions): (Keyed | false)[] {
  const failures = failuresOf(results);
  const hidden = failures.slice(MAX_CAUSES_SHOWN).flatMap((failure) => failure.runs);
  const aside = (text: string, runs: Runs, description: string): Keyed | false =>
    runs.length > 0 && [
      [text, fingerprint(runs)],
      () =>
        h(
          'p',
          {},
          `${text} `,
          link('Show runs', () => actions.showRuns(runs, description)),
        ),
    ];
  return [
    ...failures
      .slice(0, MAX_CAUSES_SHOWN)
      .map((failure): Keyed => [
        [failure.program, failure.cause, fingerprint(failure.runs)],
        () => failureCard(results, failure, actions),
      ]),
    aside(`${plural(hidden.length, 'more run')} failed for other causes.`, hidden, 'Other failures'),
  ];
}

function failureCard(results: Results, { program, cause, runs }: Failure, actions: Actions): HTMLElement {
  const [caption, tail] = [h('span', { class: 'caption muted' }), h('div')];
  let position = 0;
  const step = (by: number) => {
    position = (position + by + runs.length) % runs.length;
    const run = runs[position] ?? runs[0];
    const place = runs.length > 1 ? ` (${formatCount(position + 1)} of ${formatCount(runs.length)})` : '';
    const reason =
      results.column('reason').value(run) ??
      results.column('afterscript-error').value(run) ??
      results.column('afterscript').value(run);
    fill(
      caption,
      `Run ${run} on ${inputValues(results, run) || String(results.column('input').value(run))}${place}`,
      !!reason && `: ${String(reason).slice(0, LONGEST_REASON)}`,
    );
    fill(tail, tailBox(run, actions));
  };
  step(0);
  return h(
    'section',
    { class: 'card failure' },
    h(
      'div',
      { class: 'row' },
      h(
        'h3',
        {},
        stateBadge(String(results.column('fs-status').value(runs[0])).replace('succeeded', 'failed'), cause),
      ),
      h('span', { class: 'muted' }, `${plural(runs.length, 'run')} of ${program}`),
      h('span', { class: 'spacer' }),
      button('Show Runs', () => actions.showRuns(runs, `${program}, ${cause}`)),
      button('Rerun', () => actions.send({ type: 'rerun', runs }), { primary: true }),
    ),
    tail,
    h(
      'div',
      { class: 'row' },
      caption,
      runs.length > 1 && link('Previous', () => step(-1)),
      runs.length > 1 && link('Next', () => step(1)),
      link('Open stderr', () =>
        actions.send({ type: 'open', run: runs[position] ?? runs[0], file: 'stderr' }),
      ),
    ),
  );
}
