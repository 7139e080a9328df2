/** What was worked out from pieces of text, kept from one keystroke to the next. It starts afresh when full. */
export class TextCache<Value> {
  private readonly values = new Map<string, Value>();
  private size = 0;

  /** @param capacity In characters of the texts, plus what `sizeOf` says of their values. */
  constructor(
    private readonly capacity: number,
    private readonly sizeOf: (value: Value) => number,
  ) {}

  get(text: string): Value | undefined {
    return this.values.get(text);
  }

  add(text: string, make: (text: string) => Value): Value {
    // A slice would keep the whole of an old file alive.
    const copy = structuredClone(text);
    const value = make(copy);
    if (this.size > this.capacity) {
      this.values.clear();
      this.size = 0;
    }
    this.size += copy.length + this.sizeOf(value);
    this.values.set(copy, value);
    return value;
  }
}
