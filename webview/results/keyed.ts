import type { Runs } from '../../core/analysis/results';

/** `inputs` is JSON that holds everything that the element is built from. */
export type Keyed = readonly [inputs: unknown, build: () => HTMLElement];

const built = new WeakMap<Element, Map<string, HTMLElement>>();

/**
 * Fills a container, keeping the elements whose inputs are unchanged. Results arrive while the user works,
 * and rebuilding everything would close an open list, drop the focus and clear selected text.
 */
export function fillKeyed(container: Element, entries: readonly (Keyed | false)[]): void {
  const before = built.get(container) ?? new Map<string, HTMLElement>();
  const after = new Map<string, HTMLElement>();
  for (const [inputs, build] of entries.filter((entry) => entry !== false)) {
    const key = JSON.stringify(inputs);
    after.set(key, before.get(key) ?? build());
  }
  const focused = [...container.children].findIndex((child) => child.contains(document.activeElement));
  for (const [key, element] of before) if (!after.has(key)) element.remove();
  [...after.values()].forEach((element, index) => {
    if (container.children[index] !== element)
      container.insertBefore(element, container.children[index] ?? null);
  });
  built.set(container, after);
  if (focused >= 0 && !container.contains(document.activeElement)) {
    container.children[focused]?.querySelector<HTMLElement>('[tabindex], button')?.focus();
  }
}

/** Stands for a long list of runs among an element's inputs. */
export function fingerprint(runs: Runs): string {
  return `${runs.length}:${runs.reduce((hash, run) => (Math.imul(hash, 31) + run) | 0, 0)}`;
}
