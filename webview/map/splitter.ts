import { h } from '../shared/dom';
import { state } from './state';

const [LEAST, MOST] = [0.2, 0.8];
const KEY_STEPS: Partial<Record<string, number>> = { ArrowLeft: -0.05, ArrowRight: 0.05 };

/** Two panes with a bar between them that the mouse or the arrow keys move. */
export function splitPanes(left: HTMLElement, right: HTMLElement): HTMLElement {
  const attributes = {
    role: 'separator',
    tabindex: '0',
    'aria-label': 'Width of the grid',
    'aria-orientation': 'vertical',
  };
  const bar = h('div', { class: 'splitter', attributes });
  const panes = h('main', { class: 'panes' }, left, bar, right);
  const moveTo = (share: number) => {
    const split = Math.min(MOST, Math.max(LEAST, share));
    state.update({ split });
    panes.style.setProperty('--split', `${split * 100}%`);
    bar.setAttribute('aria-valuenow', String(Math.round(split * 100)));
  };
  bar.addEventListener('pointerdown', (event) => bar.setPointerCapture(event.pointerId));
  bar.addEventListener('pointermove', (event) => {
    if (bar.hasPointerCapture(event.pointerId)) moveTo(event.clientX / panes.clientWidth);
  });
  bar.addEventListener('keydown', (event) => moveTo(state.value.split + (KEY_STEPS[event.key] ?? 0)));
  moveTo(state.value.split);
  return panes;
}
