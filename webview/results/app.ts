import { UserError } from '../../core/errors';
import { Outcome } from '../../core/analysis/fields';
import { filterRuns } from '../../core/analysis/filter';
import { formatCount } from '../../core/analysis/numbers';
import { Results, type Runs } from '../../core/analysis/results';
import { RunStore } from '../../core/analysis/store';
import type { ExperimentInfo } from '../../core/experiment/model';
import type { FromResultsPage, Role, ToResultsPage } from '../../core/pages/results';
import { plural } from '../../core/text/plural';
import { checkbox, spinner, tabs, textField, type Choice } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { connect } from '../shared/editor';
import { compareView } from './compare';
import { Curves } from './curves';
import { InputsView } from './inputs';
import { fillKeyed } from './keyed';
import { LimitsView } from './limits';
import { overviewView } from './overview';
import { plotsView } from './plots';
import { provenanceView } from './provenance';
import { RunsView } from './runs';
import { state, type State, type Tab } from './state';
import { showTail } from './tails';
import type { Actions, View } from './view';
import { isOutdated, stateBadge } from './widgets';

const TABS: readonly Choice<Tab>[] = [
  { value: 'overview', label: 'Overview' },
  { value: 'runs', label: 'Runs' },
  { value: 'plots', label: 'Plots' },
  { value: 'compare', label: 'Compare' },
  { value: 'inputs', label: 'Inputs' },
  { value: 'limits', label: 'Limits' },
  { value: 'provenance', label: 'Provenance' },
];
const FILTERED_TABS: readonly Tab[] = ['overview', 'runs', 'plots', 'compare', 'inputs'];
const TYPING_PAUSE_MS = 150;

/** One experiment as it arrives. */
interface Feed {
  readonly info: ExperimentInfo;
  readonly store: RunStore;
  results?: Results;
  notices?: readonly string[];
}

interface Filtered {
  readonly results: Results;
  readonly filter: string;
  readonly withoutOutdated: boolean;
  /** All of them when the filter has a problem. */
  readonly runs: Runs;
  readonly problem?: string;
}

/** The frame around the tabs: it takes the extension's messages, and draws the chosen tab. */
export class App {
  private readonly actions: Actions = {
    send: connect<ToResultsPage, FromResultsPage>((message) => this.receive(message)),
    change: (changes) => this.change(changes),
    showRuns: (runs, description) => {
      this.views.runs.pin(runs, description);
      this.change({ tab: 'runs' });
    },
  };
  private readonly curves = new Curves(this.actions.send);
  private readonly views = {
    overview: overviewView(this.actions),
    runs: new RunsView(this.actions),
    plots: plotsView(this.actions),
    compare: compareView(this.actions),
    inputs: new InputsView(this.actions),
    limits: new LimitsView(this.actions),
    provenance: provenanceView(this.actions),
  } satisfies Record<Tab, View>;
  private readonly header = h('header');
  private readonly notices = h('div', { class: 'notices' });
  private readonly tabs = tabs('Results', TABS, state.value.tab, (tab) => this.change({ tab }));
  private readonly filter = textField(
    'Filter runs',
    state.value.filter,
    (text) => this.onTyping(text),
    'Filter: a word, program=a,b, wall-time>2',
  );
  private readonly waiting = h('div', { class: 'empty' }, spinner('Reading the results'));
  private readonly feeds: Partial<Record<Role, Feed>> = {};
  private filtered: Filtered | undefined;
  private typing: number | undefined;

  constructor(root: HTMLElement) {
    const views = Object.values(this.views).map((view) => Object.assign(view.element, { hidden: true }));
    fill(root, this.header, h('nav', {}, this.tabs, this.filter), this.notices, this.waiting, ...views);
    // The extension's answer brings the reference back, so one that has been deleted is asked for only once.
    const { reference } = state.value;
    state.update({ reference: null });
    if (reference) this.actions.send({ type: 'setReference', address: reference });
  }

  private receive(message: ToResultsPage): void {
    switch (message.type) {
      case 'begin':
        this.feeds[message.role] = { info: message.info, store: new RunStore() };
        state.update(
          message.role === 'shown' ? { address: message.address } : { reference: message.address },
        );
        break;
      case 'runs':
        this.feeds[message.role]?.store.apply(message.batch);
        break;
      case 'settled': {
        const feed = this.feeds[message.role];
        if (feed)
          Object.assign(feed, { results: new Results(feed.info, feed.store), notices: message.notices });
        this.draw();
        break;
      }
      case 'curves':
        this.curves.take(message);
        if (message.draws) this.draw();
        break;
      case 'tail':
        showTail(message.run, message.tail, this.actions);
        break;
      case 'applied':
        this.views.limits.markApplied(message.changes);
        this.draw();
        break;
    }
  }

  private change(changes: Partial<State>): void {
    if (changes.reference === null) {
      delete this.feeds.reference;
      this.actions.send({ type: 'setReference', address: null });
    }
    state.update(changes);
    if (changes.tab) this.tabs.select(changes.tab);
    this.draw();
  }

  private onTyping(filter: string): void {
    clearTimeout(this.typing);
    this.typing = setTimeout(() => {
      this.views.runs.unpin();
      this.change({ filter });
    }, TYPING_PAUSE_MS);
  }

  private draw(): void {
    const { results, notices = [] } = this.feeds.shown ?? {};
    if (!results) return;
    const { tab } = state.value;
    const filters = FILTERED_TABS.includes(tab);
    const { runs, problem } = filters
      ? this.applyFilter(results)
      : { runs: results.runs, problem: undefined };
    const partial = tab !== 'runs' && state.value.filter !== '' && runs.length < results.runs.length;
    const outdated = filters ? results.runs.filter((run) => isOutdated(results, run)).length : 0;
    const texts = [
      ...notices,
      problem && `The filter is not applied. ${problem}`,
      partial && `The filter keeps ${formatCount(runs.length)} of ${plural(results.runs.length, 'run')}.`,
    ].filter((text) => typeof text === 'string');
    this.waiting.hidden = true;
    this.filter.hidden = !filters;
    fill(this.header, ...headerOf(results));
    fillKeyed(this.notices, [
      outdated > 0 && [outdated, () => this.outdatedNotice(outdated)],
      ...texts.map(
        (text) => [text, () => h('p', { class: 'notice', attributes: { role: 'status' } }, text)] as const,
      ),
    ]);
    for (const [name, view] of Object.entries(this.views)) view.element.hidden = name !== tab;
    this.views[tab].draw({
      results,
      runs,
      reference: this.feeds.reference?.results ?? null,
      curves: this.curves,
    });
  }

  private outdatedNotice(count: number): HTMLElement {
    return h(
      'p',
      { class: 'notice row' },
      `Outdated, as their command or files have changed since: ${plural(count, 'run')}.`,
      checkbox('Leave them out', state.value.withoutOutdated, (withoutOutdated) =>
        this.change({ withoutOutdated }),
      ),
    );
  }

  private applyFilter(results: Results): Filtered {
    const { filter, withoutOutdated } = state.value;
    const known = this.filtered;
    if (known?.results === results && known.filter === filter && known.withoutOutdated === withoutOutdated)
      return known;
    let [runs, problem]: [Runs, string?] = [results.runs];
    try {
      runs = filterRuns(results, filter);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      problem = error.message;
    }
    if (withoutOutdated) runs = runs.filter((run) => !isOutdated(results, run));
    return (this.filtered = { results, filter, withoutOutdated, runs, problem });
  }
}

function headerOf(results: Results): (HTMLElement | false)[] {
  const { number, name, mode, host } = results.info;
  const tally = (outcome: Outcome, sign: string, word: string) => {
    const count = results.runs.reduce((sum, run) => sum + Number(results.outcome(run) === outcome), 0);
    return count > 0 && stateBadge(sign, `${formatCount(count)} ${word}`);
  };
  const place = `${mode === 'slurm' ? 'through Slurm on' : 'on'} ${host ?? 'this machine'}`;
  return [
    h('h1', {}, `Experiment ${number}: ${name}`),
    h('span', { class: 'muted' }, `${plural(results.runs.length, 'run')} ${place}`),
    h('span', { class: 'spacer' }),
    h(
      'span',
      { class: 'row' },
      tally(Outcome.solved, 'succeeded', results.solvedWord),
      tally(Outcome.failed, 'failed', 'failed'),
      tally(Outcome.unfinished, 'running', 'unfinished'),
    ),
  ];
}
