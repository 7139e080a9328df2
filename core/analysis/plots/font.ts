/** What a PDF needs to know of a TrueType font. Lengths are in thousandths of the type's size. */
export interface Font {
  readonly ascent: number;
  readonly descent: number;
  /** 0, which is drawn as a box, for a character that it lacks. */
  glyphOf(character: string): number;
  widthOf(glyph: number): number;
  /** The file with every other glyph's outline blanked, which compresses to little. */
  only(glyphs: Iterable<number>): Uint8Array;
}

/** The flags of a part of a composite glyph that say how long its record is, and whether another follows. */
const PART = { wordArguments: 0x1, scale: 0x8, more: 0x20, twoScales: 0x40, matrix: 0x80 };

export function readFont(file: Uint8Array): Font {
  const view = new DataView(file.buffer, file.byteOffset, file.byteLength);
  const short = (at: number) => view.getUint16(at);
  const tables = new Map(
    Array.from({ length: short(4) }, (_, index) => 12 + 16 * index).map((at) => [
      String.fromCharCode(...file.subarray(at, at + 4)),
      view.getUint32(at + 8),
    ]),
  );
  const table = (name: string) => tables.get(name) ?? 0;
  const scaled = (units: number) => Math.round((units * 1000) / short(table('head') + 18));
  const outlineAt = (glyph: number) =>
    table('glyf') +
    (short(table('head') + 50)
      ? view.getUint32(table('loca') + 4 * glyph)
      : 2 * short(table('loca') + 2 * glyph));
  const characters =
    Array.from(
      { length: short(table('cmap') + 2) },
      (_, index) => table('cmap') + view.getUint32(table('cmap') + 8 + 8 * index),
    ).find((at) => short(at) === 4) ?? 0;

  const partsOf = (glyph: number): number[] => {
    const parts: number[] = [];
    let at = outlineAt(glyph);
    if (at === outlineAt(glyph + 1) || view.getInt16(at) >= 0) return parts;
    at += 10;
    for (let flags = PART.more; flags & PART.more;) {
      flags = short(at);
      parts.push(short(at + 2));
      at += flags & PART.wordArguments ? 8 : 6;
      at += flags & PART.scale ? 2 : flags & PART.twoScales ? 4 : flags & PART.matrix ? 8 : 0;
    }
    return parts;
  };

  return {
    ascent: scaled(view.getInt16(table('hhea') + 4)),
    descent: scaled(view.getInt16(table('hhea') + 6)),
    glyphOf(character) {
      // Format 4 has four parallel lists: each range's end, its start, a shift, and an offset to its glyphs.
      const [code, length] = [character.codePointAt(0) ?? 0, short(characters + 6)];
      for (let end = characters + 14; end < characters + 14 + length; end += 2) {
        if (code > short(end)) continue;
        const [start = 0, shift = 0, offset = 0] = [1, 2, 3].map((list) => short(end + 2 + list * length));
        if (code < start) break;
        const glyph = offset === 0 ? code : short(end + 2 + 3 * length + offset + 2 * (code - start));
        return glyph === 0 ? 0 : (glyph + shift) & 0xffff;
      }
      return 0;
    },
    widthOf: (glyph) => scaled(short(table('hmtx') + 4 * Math.min(glyph, short(table('hhea') + 34) - 1))),
    only(glyphs) {
      const kept = new Set([0, ...glyphs]);
      for (const glyph of kept) for (const part of partsOf(glyph)) kept.add(part);
      const copy = Uint8Array.from(file);
      for (let glyph = 0; glyph < short(table('maxp') + 4); glyph++) {
        if (!kept.has(glyph)) copy.fill(0, outlineAt(glyph), outlineAt(glyph + 1));
      }
      return copy;
    },
  };
}
