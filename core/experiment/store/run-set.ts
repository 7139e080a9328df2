/** A set of run ids, as a byte for each run. Filling a `Set` with 100,000 would stall the editor. */
export class RunSet {
  private marks = new Uint8Array(0);

  constructor(ids: Iterable<number> = []) {
    for (const id of ids) this.add(id);
  }

  add(id: number): this {
    if (id >= this.marks.length) {
      const larger = new Uint8Array(2 * (id + 1));
      larger.set(this.marks);
      this.marks = larger;
    }
    this.marks[id] = 1;
    return this;
  }

  has(id: number): boolean {
    return id < this.marks.length && this.marks[id] === 1;
  }

  /** In ascending order. */
  toArray(): number[] {
    const ids: number[] = [];
    for (let id = 0; id < this.marks.length; id++) if (this.marks[id] === 1) ids.push(id);
    return ids;
  }
}
