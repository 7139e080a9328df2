// Runs travel to the page, and into analysis, by column: that is several times smaller and quicker than objects.

/**
 * Some runs, whole, in the order of their ids. A field that is absent has no value in any of them, and a plain
 * number stands for all of them. An experiment's batches must be applied in order.
 */
export interface RunBatch {
  readonly ids: Uint32Array;
  /** NaN for no value. */
  readonly numbers: Readonly<Record<string, Float64Array | number>>;
  readonly texts: Readonly<Record<string, TextBatch>>;
}

/** A field's texts get the codes 1, 2, 3 and so on as they are sent: once each, unless the field is `varied`. */
export interface TextBatch {
  readonly added: readonly string[];
  /** 0 for no value. */
  readonly codes: Uint32Array | number;
}

/** By field, the texts that have been sent. */
export type Dictionaries = Map<string, Dictionary>;

interface Dictionary {
  size: number;
  readonly codes: Map<string, number> | undefined;
}

export class BatchWriter {
  private readonly fields = new Map<string, FieldWriter>();

  constructor(
    private readonly size: number,
    private readonly dictionaries: Dictionaries,
  ) {}

  field(key: string, varied = false): FieldWriter {
    let field = this.fields.get(key);
    if (field) return field;
    const dictionary = this.dictionaries.get(key) ?? {
      size: 0,
      codes: varied ? undefined : new Map<string, number>(),
    };
    this.dictionaries.set(key, dictionary);
    this.fields.set(key, (field = new FieldWriter(this.size, dictionary)));
    return field;
  }

  finish(ids: Uint32Array): RunBatch {
    const numbers: Record<string, Float64Array | number> = {};
    const texts: Record<string, TextBatch> = {};
    for (const [key, field] of this.fields) {
      if (field.numbers) numbers[key] = compact(field.numbers);
      if (field.codes) texts[key] = { added: field.added, codes: compact(field.codes) };
    }
    return { ids, numbers, texts };
  }
}

class FieldWriter {
  numbers: Float64Array | undefined;
  codes: Uint32Array | undefined;
  readonly added: string[] = [];
  private lastText: string | undefined;
  private lastCode = 0;

  constructor(
    private readonly size: number,
    private readonly dictionary: Dictionary,
  ) {}

  set(row: number, value: string | number | null | undefined): void {
    if (typeof value === 'number') (this.numbers ??= new Float64Array(this.size).fill(NaN))[row] = value;
    else if (typeof value === 'string') (this.codes ??= new Uint32Array(this.size))[row] = this.codeOf(value);
  }

  /** Like {@link set}, with a code that {@link codeOf} gave in this batch or an earlier one. */
  setCode(row: number, code: number): void {
    if (code > 0) (this.codes ??= new Uint32Array(this.size))[row] = code;
  }

  codeOf(text: string): number {
    // Neighbouring runs mostly agree, which spares the look-up.
    if (text === this.lastText) return this.lastCode;
    let code = this.dictionary.codes?.get(text);
    if (code === undefined) {
      code = ++this.dictionary.size;
      this.dictionary.codes?.set(text, code);
      this.added.push(text);
    }
    this.lastText = text;
    this.lastCode = code;
    return code;
  }
}

function compact<Values extends Float64Array | Uint32Array>(values: Values): Values | number {
  const first = values[0] ?? NaN;
  for (let row = 1; row < values.length; row++) if (values[row] !== first) return values;
  return first;
}
