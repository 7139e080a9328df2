// A plot as a one-page PDF of lines and text, with its font embedded as publishers ask. The libraries that do this
// would each add a third to the extension's size.
import { deflateSync } from 'node:zlib';
import { readFont } from './font';
import { drawingOf } from './pdf-drawing';

/** `svg` is from `renderSvg`, and `fontFile` is Arimo. */
export function pdfOf(svg: string, fontFile: Uint8Array): Uint8Array {
  const font = readFont(fontFile);
  const { width, height, operators, opacities, shadings, glyphs } = drawingOf(svg, font);
  const widths = [...glyphs.keys()].map((glyph) => `${glyph} [${font.widthOf(glyph)}]`).join(' ');
  const { ascent, descent } = font;
  // An object's number is its place here, from 1.
  const objects = [
    '<< /Type /Catalog /Pages 2 0 R >>',
    '<< /Type /Pages /Kids [3 0 R] /Count 1 >>',
    `<< /Type /Page /Parent 2 0 R /MediaBox [0 0 ${width} ${height}] /Contents 4 0 R ` +
      `/Resources << /Font << /F 5 0 R >> /ExtGState << ${opacities} >> /Shading << ${shadings} >> >> >>`,
    stream(Buffer.from(operators)),
    '<< /Type /Font /Subtype /Type0 /BaseFont /PLOTAA+Arimo /Encoding /Identity-H /DescendantFonts [6 0 R] /ToUnicode 9 0 R >>',
    '<< /Type /Font /Subtype /CIDFontType2 /BaseFont /PLOTAA+Arimo /CIDToGIDMap /Identity /FontDescriptor 7 0 R ' +
      `/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> /W [${widths}] >>`,
    `<< /Type /FontDescriptor /FontName /PLOTAA+Arimo /Flags 4 /FontBBox [-550 -400 2000 1050] /ItalicAngle 0 ` +
      `/Ascent ${ascent} /Descent ${descent} /CapHeight 688 /StemV 80 /FontFile2 8 0 R >>`,
    stream(font.only(glyphs.keys()), `/Length1 ${fontFile.length}`),
    stream(Buffer.from(characterMap(glyphs))),
  ];
  let file = '%PDF-1.4\n%\xe2\xe3\xcf\xd3\n';
  const offsets = objects.map((object, index) => {
    const offset = file.length;
    file += `${index + 1} 0 obj\n${object}\nendobj\n`;
    return `${String(offset).padStart(10, '0')} 00000 n \n`;
  });
  const count = objects.length + 1;
  const trailer = `trailer\n<< /Size ${count} /Root 1 0 R >>\nstartxref\n${file.length}\n%%EOF\n`;
  return Buffer.from(`${file}xref\n0 ${count}\n0000000000 65535 f \n${offsets.join('')}${trailer}`, 'latin1');
}

function stream(data: Uint8Array, entries = ''): string {
  const packed = deflateSync(data);
  return `<< /Length ${packed.length} /Filter /FlateDecode ${entries} >>\nstream\n${packed.toString('latin1')}\nendstream`;
}

/** Lets the text be searched and copied. */
function characterMap(glyphs: ReadonlyMap<number, string>): string {
  const entries = [...glyphs].map(
    ([glyph, character]) =>
      `1 beginbfchar <${glyph.toString(16).padStart(4, '0')}> <${Buffer.from(character, 'utf16le').swap16().toString('hex')}> endbfchar`,
  );
  return [
    '/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CMapName /Plot def /CMapType 2 def',
    '1 begincodespacerange <0000> <ffff> endcodespacerange',
    ...entries,
    'endcmap CMapName currentdict /CMap defineresource pop end end',
  ].join('\n');
}
