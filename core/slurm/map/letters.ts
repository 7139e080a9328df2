/** smap's keys, in its order. */
export const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789';

/** Deals out letters, as indices into {@link LETTERS}, so that an item keeps its own from one poll to the next. */
export class Letters {
  private dealt = new Map<string, number>();

  /** With more items than letters they repeat; `numberOf` then gives an item's lasting number. */
  deal<Item>(
    items: readonly Item[],
    keyOf: (item: Item) => string,
    numberOf: (item: Item, place: number) => number,
  ): (item: Item, place: number) => number {
    if (items.length > LETTERS.length) return (item, place) => numberOf(item, place) % LETTERS.length;
    const keys = items.map(keyOf);
    const dealt = new Map([...this.dealt].filter(([key]) => keys.includes(key)));
    const taken = new Set(dealt.values());
    let next = 0;
    for (const key of keys) {
      if (dealt.has(key)) continue;
      while (taken.has(next)) next++;
      dealt.set(key, next++);
    }
    this.dealt = dealt;
    return (item) => dealt.get(keyOf(item)) ?? 0;
  }
}
