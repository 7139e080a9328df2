import type { Document } from '../language';
import { readComponents, type Component } from './arguments';
import { readScript, type Script } from './script';

export interface Parsed {
  readonly script: Script;
  /** From the directives that sbatch reads. */
  readonly components: readonly Component[];
}

const cache = new WeakMap<Document, Parsed>();

export function parse(document: Document): Parsed {
  const known = cache.get(document);
  if (known) return known;
  const script = readScript(document.text);
  const lines = script.directives.filter(({ ignored }) => !ignored).map(({ words }) => words);
  const parsed = { script, components: readComponents(lines) };
  cache.set(document, parsed);
  return parsed;
}
