import type { RunBatch } from './batch';

/** A text for each run, by a code that runs can share. */
export class TextField {
  /** By run id; 0 for no value. */
  codes = new Uint32Array(0);
  /** By code. */
  readonly values: (string | null)[] = [null];

  private knownRanks = new Uint32Array(0);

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
    let rank = 0;
    order.forEach((code, place) => {
      if (this.values[code] !== this.values[order[place - 1] ?? code]) rank++;
      this.knownRanks[code] = rank;
    });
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
    if (this.size > this.capacity) this.capacity = Math.max(this.size, this.capacity * 2);
    for (const key of new Set([...this.numbers.keys(), ...Object.keys(numbers)])) {
      store(this.numberField(key), ids, numbers[key] ?? NaN);
    }
    for (const key of new Set([...this.texts.keys(), ...Object.keys(texts)])) {
      const [field, batch] = [this.textField(key), texts[key]];
      field.values.push(...(batch?.added ?? []));
      store(field.codes, ids, batch?.codes ?? 0);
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

function store<Values extends Float64Array | Uint32Array>(
  field: Values,
  ids: Uint32Array,
  values: Values | number,
): void {
  const first = ids[0] ?? 0;
  const unbroken = ids.at(-1) === first + ids.length - 1;
  if (!unbroken)
    ids.forEach((id, row) => (field[id] = typeof values === 'number' ? values : (values[row] ?? 0)));
  else if (typeof values === 'number') field.fill(values, first, first + ids.length);
  else field.set(values, first);
}

/** Puts its length before each number, so that plain comparison will do: `Intl.Collator` is far slower. */
function naturalKey(text: string): string {
  return text.toLowerCase().replace(/\d+/g, (digits) => `0${String.fromCharCode(digits.length)}${digits}`);
}
