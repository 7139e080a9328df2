// Small elements that several parts of the page share.
import type { NodeCondition } from '../../core/slurm/cluster/states';
import type { Fact } from '../../core/slurm/map/describe';
import { LETTERS } from '../../core/slurm/map/letters';
import { h } from '../shared/dom';
import { paintNode, swatch } from './paint';
import { hueVariable, type Palette } from './palette';

export const SWATCH_SIZE = 12;

const TYPICAL_LOADS: Partial<Record<NodeCondition, number>> = { allocated: 1, mixed: 0.5, draining: 0.5 };

export function conditionSwatch(condition: NodeCondition, palette: Palette, busyHue?: string): HTMLElement {
  const load = TYPICAL_LOADS[condition] ?? 0;
  const look = { condition, load, hue: load > 0 ? busyHue : undefined };
  return swatch(SWATCH_SIZE, (pen, box, line) => paintNode(pen, palette, look, box, line));
}

export function letterChip(letter: number): HTMLElement {
  return h('span', { class: 'letter', style: { background: hueVariable(letter) } }, LETTERS[letter]);
}

export function factList(facts: readonly Fact[]): HTMLElement {
  const items = facts.flatMap(([label, value]) => [h('dt', {}, label), h('dd', {}, value)]);
  return h('dl', { class: 'facts' }, ...items);
}

/** A bar of parts, each a class name and its share of the whole. */
export function meter(...parts: (readonly [name: string, share: number])[]): HTMLElement {
  const part = ([name, share]: (typeof parts)[number]) =>
    h('span', { class: name, style: { width: `${Math.min(100, share * 100 || 0)}%` } });
  return h('span', { class: 'meter', attributes: { 'aria-hidden': 'true' } }, ...parts.map(part));
}
