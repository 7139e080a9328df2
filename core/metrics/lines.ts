// Takes the metrics out of a log's lines. scan.py does the same on a host, and a test holds the two together.
import type { Finder } from './finders';
import { LIMITS, patternKey, type Rules } from './grammar';
import { jsonValues } from './json';
import { layoutOf, numberAt, numberOf, type Layout, type Span } from './layout';
import type { Scan } from './scan';
import { SeriesBuilder } from './series';

/** A layout, with the series that its pairs last went to. */
interface Known {
  readonly layout: Layout;
  readonly check: number;
  readonly length: number;
  /** Whether it must be parsed: false where its pairs say the same. */
  readonly json: boolean;
  /** Nothing in such a line is of use. */
  idle: boolean;
  /** By finder, for those that are blind to digits. */
  readonly found: (Span | null | undefined)[];
  /** Null for a name that is not kept. */
  readonly targets: (
    { readonly name: Buffer; readonly hasDigit: boolean; builder: SeriesBuilder | null } | undefined
  )[];
}

const [NEWLINE, RETURN, ESCAPE, BRACKET] = [10, 13, 27, 91];
const [ZERO, NINE] = [48, 57];

export class LineReader {
  private readonly builders = new Map<string, SeriesBuilder>();
  private readonly layouts = new Map<number, Known>();
  private readonly names: Set<string>;
  private readonly texts: Map<string, string>;
  private crowded: boolean;
  /** NaN for none. */
  private announced: number;
  private step = NaN;
  private epoch = NaN;

  constructor(
    private readonly rules: Rules,
    private readonly finders: readonly Finder[],
    private readonly known: Scan,
  ) {
    this.names = new Set(known.series.keys());
    this.texts = new Map(known.texts);
    this.crowded = known.crowded;
    this.announced = known.epoch ?? NaN;
  }

  /** Takes whole lines, and may overwrite them. */
  read(lines: Buffer): void {
    const data = withoutColours(lines);
    const { length } = data;
    const view = new DataView(data.buffer, data.byteOffset, length);
    for (let start = 0; start < length;) {
      // Two hashes of the line with every digit as 0: one to look its layout up by, and one to be sure of it.
      let key = 0;
      let check = 0;
      let end = start;
      while (end < length) {
        // Four bytes at a time, unless one is as low as the end of a line.
        let word = end + 4 <= length ? view.getInt32(end, true) : 0;
        if (((word - 0x0e0e0e0e) & ~word & 0x80808080) === 0) {
          const shifted = word ^ 0x30303030;
          const digits = (~(((shifted & 0x7f7f7f7f) + 0x76767676) | shifted) & 0x80808080) >>> 7;
          word &= ~((digits << 4) - digits);
          end += 4;
        } else {
          word = data[end] ?? 0;
          if (word === NEWLINE || word === RETURN) break;
          if (word >= ZERO && word <= NINE) word = ZERO;
          end++;
        }
        key = Math.imul((key << 13) | (key >>> 19), 0x2c1b3c6d) ^ word;
        check = (Math.imul((check << 7) | (check >>> 25), 0x297a2d39) + word) | 0;
      }
      if (end > start && end - start <= LIMITS.lineBytes) this.line(data, start, end, key >> 1, check);
      start = end + 1;
    }
  }

  finish(): Pick<Scan, 'series' | 'texts' | 'crowded' | 'epoch'> {
    const series = new Map(this.known.series);
    for (const [name, builder] of this.builders) series.set(name, builder.finish());
    const { texts, crowded, announced } = this;
    return { series, texts, crowded, epoch: Number.isNaN(announced) ? null : announced };
  }

  private line(data: Buffer, start: number, end: number, key: number, check: number): void {
    let known = this.layouts.get(key);
    if (known?.check !== check || known.length !== end - start) {
      if (this.layouts.size >= LIMITS.layouts) this.layouts.clear();
      const layout = layoutOf(data.toString('latin1', start, end));
      const json = layout.json && !saysTheSame(layout, data.subarray(start, end));
      known = { layout, check, length: end - start, json, idle: false, found: [], targets: [] };
      this.layouts.set(key, known);
    }
    if (!known.idle) this.take(known, data, start, end);
  }

  private take(known: Known, data: Buffer, start: number, end: number): void {
    const { json, layout } = known;
    const { pairs, step, epoch, bar } = layout;
    if (bar && numberAt(data, start, bar[0]) < numberAt(data, start, bar[1])) return;
    this.step = step ? numberAt(data, start, step) : NaN;
    this.epoch = epoch ? numberAt(data, start, epoch) : this.announced;
    if (epoch && pairs.length === 0) this.announced = this.epoch;
    if (this.finders.length > 0) this.find(known, data, start, end);
    const hasPairs = this.rules.pairs && (json || pairs.length > 0);
    if (!hasPairs && !epoch) known.idle = this.finders.every((_, index) => known.found[index] === null);
    if (!hasPairs || (json && this.json(data.toString('utf8', start, end)))) return;
    let place = 0;
    for (const { name, value } of pairs) {
      const builder = this.target(known, place++, data, start, name);
      if (builder) this.add(builder, numberAt(data, start, value));
    }
  }

  private target({ targets }: Known, place: number, data: Buffer, start: number, span: Span) {
    const target = targets[place];
    if (target && (!target.hasDigit || standsAt(target.name, data, start + span[0]))) return target.builder;
    const name = Buffer.from(data.subarray(start + span[0], start + span[1]));
    const text = name.toString();
    const builder = this.builder(text.replace(' ', '_'));
    targets[place] = { name, hasDigit: /\d/.test(text), builder };
    return builder;
  }

  private json(line: string): boolean {
    const values = jsonValues(line);
    for (const [name, value] of values ?? []) {
      const number = typeof value === 'string' ? numberOf(value) : value;
      const builder = typeof number === 'number' && !name.startsWith('=') && this.builder(name);
      if (builder) this.add(builder, number);
    }
    return values !== null;
  }

  private find({ found }: Known, data: Buffer, start: number, end: number): void {
    let line: string | undefined;
    this.finders.forEach(({ find, isBlind }, index) => {
      if (found[index] === null) return;
      line ??= data.toString('utf8', start, end);
      const span = found[index] ?? find(line);
      if (isBlind) found[index] = span;
      const text = span && line.slice(span[0], span[1]).trim();
      if (!text) return;
      const [key, number] = [patternKey(index), numberOf(text)];
      if (number === undefined) this.texts.set(key, Array.from(text).slice(0, LIMITS.textLength).join(''));
      const builder = number !== undefined && this.builder(key);
      if (!builder) return;
      this.texts.delete(key);
      this.add(builder, number);
    });
  }

  /** A series keeps the axis of its first value. */
  private builder(name: string): SeriesBuilder | null {
    let builder = this.builders.get(name);
    if (builder) return builder;
    const { names, rules } = this;
    if (
      !names.has(name) &&
      names.size >= LIMITS.names &&
      !name.startsWith('=') &&
      !rules.wanted.includes(name)
    ) {
      this.crowded = true;
      return null;
    }
    const known = this.known.series.get(name);
    const axis = !Number.isNaN(this.step) ? 'step' : !Number.isNaN(this.epoch) ? 'epoch' : 'count';
    names.add(name);
    this.builders.set(name, (builder = new SeriesBuilder(known?.axis ?? axis, known)));
    return builder;
  }

  private add(builder: SeriesBuilder, value: number): void {
    const { axis } = builder;
    const x = axis === 'step' ? this.step : axis === 'epoch' ? this.epoch : builder.count + 1;
    builder.add(Number.isNaN(x) ? builder.lastX : x, value);
  }
}

function saysTheSame({ pairs }: Layout, line: Buffer): boolean {
  const numeric = jsonValues(line.toString())?.filter(
    ([, value]) => typeof value === 'number' || numberOf(String(value)) !== undefined,
  );
  return (
    numeric?.length === pairs.length &&
    pairs.every(({ name }, at) => line.toString('utf8', ...name).replace(' ', '_') === numeric[at]?.[0])
  );
}

function standsAt(name: Buffer, data: Buffer, start: number): boolean {
  for (let at = 0; at < name.length; at++) if (name[at] !== data[start + at]) return false;
  return true;
}

/** Removes a terminal's control sequences, in place. */
function withoutColours(data: Buffer): Buffer {
  let kept = data.indexOf(ESCAPE);
  if (kept < 0) return data;
  for (let at = kept; at < data.length; at++) {
    const byte = data[at] ?? 0;
    let end = at + 2;
    if (byte === ESCAPE && data[at + 1] === BRACKET) {
      while (isBetween(data[end], 0x20, 0x3f)) end++;
      if (isBetween(data[end], 0x40, 0x7e)) {
        at = end;
        continue;
      }
    }
    data[kept++] = byte;
  }
  return data.subarray(0, kept);
}

function isBetween(byte: number | undefined, least: number, most: number): boolean {
  return byte !== undefined && byte >= least && byte <= most;
}
