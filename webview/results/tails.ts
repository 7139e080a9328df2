import type { Tail } from '../../core/pages/results';
import { h } from '../shared/dom';
import type { Actions } from './view';
import { link } from './widgets';

/** Holding an arrow key down in the table should not read a file for every row. */
const SETTLE_MS = 120;

/** A box that asks for the end of a run's stderr, and is filled by {@link showTail}. */
export function tailBox(run: number, actions: Actions): HTMLElement {
  const attributes = { 'data-tail': String(run), tabindex: '0', 'aria-label': `End of run ${run}'s stderr` };
  const box = h('pre', { class: 'tail muted', attributes }, 'Reading stderr…');
  setTimeout(() => {
    if (box.isConnected) actions.send({ type: 'readTail', run });
  }, SETTLE_MS);
  return box;
}

export function showTail(run: number, tail: Tail, actions: Actions): void {
  for (const box of document.querySelectorAll(`[data-tail="${run}"]`)) {
    const parts = ('parts' in tail ? tail.parts : [tail.problem]).map((part) =>
      typeof part === 'string'
        ? part
        : link(part.text, () => actions.send({ type: 'openFrame', run, frame: part.frame })),
    );
    box.replaceChildren(...parts);
    box.classList.toggle('muted', 'problem' in tail);
    box.scrollTop = box.scrollHeight;
  }
}
