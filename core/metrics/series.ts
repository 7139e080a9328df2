import { BUCKET, bucketWidth, MAX_BUCKETS, type CurveAxis, type Series } from './model';

const { sumX: SUM_X, sum: SUM, lowX: LOW_X, low: LOW, highX: HIGH_X, high: HIGH, size: SIZE } = BUCKET;
const EMPTY = [0, 0, 0, Infinity, 0, -Infinity];

/** Carries a series on. The outcome does not depend on how the log was cut into reads. */
export class SeriesBuilder {
  count = 0;
  lastX = 0;
  private last = NaN;
  private width = 1;
  /** How many more values the last bucket takes. */
  private room = 0;
  private data = new Float64Array(SIZE);
  private length = 0;

  constructor(
    readonly axis: CurveAxis,
    known?: Series,
  ) {
    if (known) this.append(known);
  }

  add(x: number, y: number): void {
    if (this.room === 0) {
      if (this.length === MAX_BUCKETS * SIZE) this.widen();
      this.open();
      this.room = this.width;
    }
    const { data } = this;
    const at = this.length - SIZE;
    data[at + SUM_X] = (data[at + SUM_X] ?? 0) + x;
    data[at + SUM] = (data[at + SUM] ?? 0) + y;
    if (y < (data[at + LOW] ?? 0) && y !== -Infinity) {
      data[at + LOW_X] = x;
      data[at + LOW] = y;
    }
    if (y > (data[at + HIGH] ?? 0) && y !== Infinity) {
      data[at + HIGH_X] = x;
      data[at + HIGH] = y;
    }
    this.room--;
    this.count++;
    this.lastX = x;
    this.last = y;
  }

  /** Takes the values that follow. `more.count` is the new total, and its buckets hold only the new values. */
  append(more: Series): void {
    while (this.width < bucketWidth(more.count)) this.widen();
    for (let at = 0; at < more.buckets.length; at += SIZE) {
      if (at > 0 || this.count % this.width === 0) this.open();
      mergeBucket(this.data, this.length - SIZE, more.buckets, at);
    }
    ({ count: this.count, lastX: this.lastX, last: this.last } = more);
    this.room = (this.width - (this.count % this.width)) % this.width;
  }

  finish(): Series {
    const { axis, count, lastX, last } = this;
    return { axis, count, lastX, last, buckets: this.data.slice(0, this.length) };
  }

  private open(): void {
    if (this.length === this.data.length) {
      const grown = new Float64Array(this.length * 2);
      grown.set(this.data);
      this.data = grown;
    }
    this.data.set(EMPTY, this.length);
    this.length += SIZE;
  }

  private widen(): void {
    const { data, length } = this;
    this.length = 0;
    for (let at = 0; at < length; at += 2 * SIZE, this.length += SIZE) {
      data.copyWithin(this.length, at, at + SIZE);
      if (at + SIZE < length) mergeBucket(data, this.length, data, at + SIZE);
    }
    this.width *= 2;
  }
}

function mergeBucket(into: Float64Array, at: number, from: Float64Array, place: number): void {
  const [ours, theirs] = [
    (field: number) => into[at + field] ?? 0,
    (field: number) => from[place + field] ?? 0,
  ];
  into[at + SUM_X] = ours(SUM_X) + theirs(SUM_X);
  into[at + SUM] = ours(SUM) + theirs(SUM);
  if (theirs(LOW) < ours(LOW)) into.set([theirs(LOW_X), theirs(LOW)], at + LOW_X);
  if (theirs(HIGH) > ours(HIGH)) into.set([theirs(HIGH_X), theirs(HIGH)], at + HIGH_X);
}

/** The least or greatest finite value; the last one where none is finite. */
export function extreme({ buckets, last }: Series, which: 'min' | 'max'): number {
  let found = which === 'min' ? Infinity : -Infinity;
  for (let at = 0; at < buckets.length; at += SIZE) {
    found = Math[which](found, buckets[at + (which === 'min' ? LOW : HIGH)] ?? found);
  }
  return Number.isFinite(found) ? found : last;
}
