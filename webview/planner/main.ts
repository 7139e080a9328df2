import type { PlanStep, TopologyPlan, UnitKind } from '../../core/language/topology-plan';
import type { FromPlanner, ToPlanner } from '../../core/pages/planner';
import { compressHostlist, firstHosts, HostlistError, tryParseHostlist } from '../../core/slurm/hostlist';
import { plural } from '../../core/text/plural';
import { readPalette, sharePalette } from '../map/palette';
import { button, dropdown, textField } from '../shared/controls';
import { fill, h } from '../shared/dom';
import { connect } from '../shared/editor';
import { onThemeChange } from '../shared/theme';
import { Machine } from './machine';
import '../shared/base.css';
import './planner.css';

const KINDS = [
  { value: 'switch', label: 'Switches' },
  { value: 'block', label: 'Blocks' },
] as const;

const send = connect<ToPlanner, FromPlanner>(receive);
let plan: TopologyPlan = { kind: null, nodes: [], units: [], obstacle: null };
let preferred: UnitKind = 'switch';
let refusal: string | null = null;

const machine = new Machine({
  choose: () => {
    nodes.value = compressHostlist(machine.chosen);
    drawActions();
  },
  remove: (unit) => take({ action: 'remove', name: unit }),
});
const nodes = textField('Nodes', '', onTyping, 'Click nodes, or type n[01-08]');
const name = textField('Name', '', () => undefined, 'Name (optional)');
const size = textField('Size', '', () => undefined, '');
const count = h('span', { class: 'muted', attributes: { role: 'status' } });
const [creating, splitting, other] = [h('span'), h('span'), h('span', { class: 'field' })];
const notice = h('div', { class: 'notice', attributes: { role: 'alert', hidden: '' } });

nodes.classList.add('hostlist');
size.classList.add('size');
document.body.append(
  h('div', { class: 'toolbar' }, nodes, count, other),
  h(
    'div',
    { class: 'toolbar' },
    h('span', { class: 'field' }, name, creating),
    h('span', { class: 'field' }, h('span', { class: 'muted' }, 'Size'), size, splitting),
  ),
  notice,
  machine.element,
);
sharePalette(readPalette());
onThemeChange(() => sharePalette(readPalette()));

function receive(message: ToPlanner): void {
  switch (message.type) {
    case 'plan':
      plan = message.plan;
      machine.show(plan);
      break;
    case 'outcome':
      refusal = message.refusal;
      if (refusal === null) {
        [nodes.value, name.value] = ['', ''];
        machine.choose([]);
      }
      break;
  }
  drawActions();
}

function onTyping(text: string): void {
  const list = tryParseHostlist(text);
  machine.choose(list instanceof HostlistError ? [] : firstHosts(list, plan.nodes.length));
  drawActions();
}

function take(step: PlanStep): void {
  send({ type: 'step', step });
}

function drawActions(): void {
  const kind = plan.kind ?? preferred;
  const [hasChoice, disabled] = [nodes.value.trim() !== '', plan.obstacle !== null];
  const carving = () => ({ kind, nodes: nodes.value, name: name.value.trim() });
  const choose = (value: UnitKind) => {
    preferred = value;
    drawActions();
  };
  count.textContent = `${machine.chosen.length} of ${plural(plan.nodes.length, 'node')} chosen`;
  fill(
    other,
    plan.kind === null && dropdown('Make', KINDS, kind, choose),
    button('Undo', () => send({ type: 'undo' }), { title: "Undo the text's last change" }),
  );
  fill(
    creating,
    button(kind === 'switch' ? 'New Switch' : 'New Block', () => take({ action: 'create', ...carving() }), {
      primary: true,
      disabled: disabled || !hasChoice,
    }),
  );
  fill(
    splitting,
    button(
      hasChoice ? 'Split Chosen' : 'Split All',
      () => take({ action: 'split', ...carving(), size: Number(size.value) || 0 }),
      {
        disabled,
        title: `Make one ${kind} for every so many nodes`,
      },
    ),
  );
  notice.textContent = plan.obstacle ?? refusal;
  notice.hidden = (plan.obstacle ?? refusal) === null;
}
