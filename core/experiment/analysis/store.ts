import type { RunBatch } from './batch';

/** A text for each run, with every different text held once. */
export class TextField {
  /** By run id; 0 for no value. */
  codes = new Uint32Array(0);
  /** By code. */
  readonly values: (string | null)[] = [null];
  private readonly codeOf = new Map<string, number>();
  private knownRanks = new Uint32Array(0);

  intern(value: string): number {
    let code = this.codeOf.get(value);
    if (code === undefined) this.codeOf.set(value, (code = this.values.push(value) - 1));
    return code;
  }

  at(run: number): string | null {
    return this.values[this.codes[run] ?? 0] ?? null;
  }

  /** By code, each text's place in the order that people expect, where `n2` comes before `n10`. */
  ranks(): Uint32Array {
    if (this.knownRanks.length === this.values.length) return this.knownRanks;
    const keys = this.values.map((value) => naturalKey(value ?? ''));
    const order = keys.map((_, code) => code);
    order.sort((a, b) => ((keys[a] ?? '') < (keys[b] ?? '') ? -1 : Number(keys[a] !== keys[b])));
    this.knownRanks = new Uint32Array(keys.length);
    order.forEach((code, rank) => (this.knownRanks[code] = rank));
    return this.knownRanks;
  }
}

/** One experiment's runs by column, indexed by run id and kept up to date by batches. */
export class RunStore {
  size = 0;
  readonly numbers = new Map<string, Float64Array>();
  readonly texts = new Map<string, TextField>();
  private capacity = 0;

  apply({ ids, numbers, texts }: RunBatch): void {
    this.size = Math.max(this.size, (ids.at(-1) ?? -1) + 1);
    if (this.size > this.capacity) this.capacity = Math.max(this.size, Math.ceil(this.capacity * 1.5));
    for (const key of new Set([...this.numbers.keys(), ...Object.keys(numbers)])) {
      const [field, values = NaN] = [this.numberField(key), numbers[key]];
      for (let row = 0; row < ids.length; row++) {
        field[ids[row] ?? 0] = typeof values === 'number' ? values : (values[row] ?? NaN);
      }
    }
    for (const key of new Set([...this.texts.keys(), ...Object.keys(texts)])) {
      const [field, batch] = [this.textField(key), texts[key]];
      const ownCodes = [0, ...(batch?.values.map((value) => field.intern(value)) ?? [])];
      for (let row = 0; row < ids.length; row++) {
        field.codes[ids[row] ?? 0] = ownCodes[batch?.codes[row] ?? 0] ?? 0;
      }
    }
  }

  private numberField(key: string): Float64Array {
    const field = this.numbers.get(key);
    if (field?.length === this.capacity) return field;
    const grown = new Float64Array(this.capacity).fill(NaN);
    grown.set(field ?? []);
    this.numbers.set(key, grown);
    return grown;
  }

  private textField(key: string): TextField {
    const field = this.texts.get(key) ?? new TextField();
    this.texts.set(key, field);
    if (field.codes.length === this.capacity) return field;
    const grown = new Uint32Array(this.capacity);
    grown.set(field.codes);
    field.codes = grown;
    return field;
  }
}

/** Puts its length before each number, so that plain comparison will do: `Intl.Collator` is far slower. */
function naturalKey(text: string): string {
  return text.toLowerCase().replace(/\d+/g, (digits) => `0${String.fromCharCode(digits.length)}${digits}`);
}
