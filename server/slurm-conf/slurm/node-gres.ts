import { parseCount } from '../values/numbers';
import type { Item } from '../values/type';

/** One item of a node's `Gres=`. */
export interface NodeGres {
  readonly item: Item;
  readonly name: string;
  readonly type: string | undefined;
  /** Undefined if it is malformed. */
  readonly count: number | undefined;
}

/** Reads `gpu:a100:4(S:0-1),bandwidth:no_consume:4G`. */
export function parseNodeGres(value: string): NodeGres[] {
  return [...value.matchAll(/(?:[^,(]|\([^()]*\)?)+/g)].map(({ 0: text, index: offset }) => {
    const [name = '', ...parts] = text
      .replace(/\(.*/s, '')
      .split(':')
      .filter((part) => part !== 'no_consume');
    const last = /^[\d-]/.test(parts.at(-1) ?? '') ? parts.pop() : undefined;
    const type = parts[0] === '' ? undefined : parts[0];
    return { item: { text, offset }, name, type, count: last === undefined ? 1 : parseCount(last) };
  });
}

/** `mps` and `shard` are parts of GPUs. */
export function isShared(name: string): boolean {
  return name === 'mps' || name === 'shard';
}

export function gresLabel(name: string, type: string | undefined): string {
  return type === undefined ? name : `${name}:${type}`;
}
