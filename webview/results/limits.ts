import { reviewLimits, type Advice, type LimitChange } from '../../core/analysis/advice';
import { formatCount } from '../../core/analysis/numbers';
import { formatDuration } from '../../core/gourd/duration';
import { button } from '../shared/controls';
import { h } from '../shared/dom';
import { fillKeyed } from './keyed';
import type { Actions, Scene, View } from './view';
import { plainTable, stateBadge } from './widgets';

const PURPOSE =
  'Jobs that ask for less start sooner. These limits fit what the runs used, with room to spare. ' +
  'They are for the next experiment: this one keeps its own.';

export class LimitsView implements View {
  readonly element = h('div', { class: 'document' });
  private readonly applied = new Set<string>();

  constructor(private readonly actions: Actions) {}

  markApplied(changes: readonly LimitChange[]): void {
    for (const change of changes) this.applied.add(identity(change));
  }

  draw({ results }: Scene): void {
    const { advice, incomplete, unmeasured } = reviewLimits(results);
    const file = results.info.configFile.replace(/^.*[\\/]/, '');
    const open = advice.filter((entry) => !this.applied.has(identity(entry)));
    const heading = () =>
      h(
        'div',
        { class: 'row' },
        h('h2', {}, 'Advice on limits'),
        h('span', { class: 'spacer' }),
        open.length > 0 && button(`Apply All to ${file}`, () => this.apply(open), { primary: true }),
      );
    const waiting = `The limits of ${incomplete.join(', ')} are not lowered until every run has run to its end and some have succeeded.`;
    const unknown = `The CPUs or the memory of ${unmeasured.join(', ')} are not lowered: some of the figures are only bounds, and marked so in Runs.`;
    const paragraph = (text: string) => [text, () => h('p', { class: 'muted' }, text)] as const;
    fillKeyed(this.element, [
      [['heading', open], heading],
      advice.length > 0 && paragraph(PURPOSE),
      advice.length > 0 && [[advice, open], () => this.table(advice, open)],
      advice.length + incomplete.length + unmeasured.length === 0 &&
        paragraph('The limits fit what the runs used.'),
      incomplete.length > 0 && paragraph(waiting),
      unmeasured.length > 0 && paragraph(unknown),
    ]);
  }

  private table(advice: readonly Advice[], open: readonly Advice[]): HTMLElement {
    const rows = advice.map((entry) => [
      entry.program,
      h('code', {}, entry.key),
      entry.current === null ? 'not set' : formatLimit(entry.key, entry.current),
      h('strong', {}, formatLimit(entry.key, entry.value)),
      h('span', { class: 'wraps' }, entry.reason),
      open.includes(entry)
        ? button('Apply', () => this.apply(open.filter((other) => goTogether(entry, other))))
        : stateBadge('succeeded', 'Applied'),
    ]);
    return plainTable(['Program', 'Limit', 'As run', 'Advised', 'Why', ''], rows, [
      false,
      false,
      true,
      true,
      false,
      true,
    ]);
  }

  private apply(advice: readonly Advice[]): void {
    const changes = advice.map(({ program, key, value }) => ({ program, key, value }));
    this.actions.send({ type: 'applyLimits', changes });
  }
}

/** The memory is per CPU, so changing only one of the two could starve the program. */
function goTogether(a: Advice, b: Advice): boolean {
  return a.program === b.program && (a.key === 'time_limit') === (b.key === 'time_limit');
}

function formatLimit(key: LimitChange['key'], value: number): string {
  if (key === 'time_limit') return formatDuration(value);
  return key === 'cpus' ? String(value) : `${formatCount(value)} MB`;
}

function identity({ program, key, value }: LimitChange): string {
  return JSON.stringify([program, key, value]);
}
