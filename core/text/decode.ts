export type Encoding = 'utf-8' | 'utf-8-bom' | 'utf-16' | 'legacy';

export interface DecodedText {
  /** Never starts with the byte-order mark. Line ends stay as they are. */
  readonly text: string;
  readonly encoding: Encoding;
}

const SAMPLE_BYTES = 512;

/** Reads a text file however it was saved. What is not Unicode is `legacy`: Latin-1, or damaged UTF-8. */
export function decodeText(bytes: Uint8Array): DecodedText {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const order = utf16ByteOrder(buffer);
  if (order) {
    const units = Buffer.from(buffer.subarray(0, buffer.length - (buffer.length % 2)));
    if (order === 'big') units.swap16();
    return { text: units.toString('utf16le').replace(/^\uFEFF/, ''), encoding: 'utf-16' };
  }
  const marked = buffer[0] === 0xef && buffer[1] === 0xbb && buffer[2] === 0xbf;
  try {
    const text = new TextDecoder('utf-8', { fatal: true }).decode(buffer);
    return { text, encoding: marked ? 'utf-8-bom' : 'utf-8' };
  } catch {
    // A code page hardly ever makes a valid sequence, so with one the text is UTF-8 with stray bytes in it.
    const lossy = new TextDecoder().decode(buffer);
    const isDamaged = marked || /[^\p{ASCII}\uFFFD]/u.test(lossy);
    return { text: isDamaged ? lossy : buffer.toString('latin1'), encoding: 'legacy' };
  }
}

/** Without a mark, UTF-16 shows in config files as a zero byte beside most characters. */
function utf16ByteOrder(bytes: Buffer): 'little' | 'big' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'little';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'big';
  const units = Math.floor(Math.min(bytes.length, SAMPLE_BYTES) / 2);
  let [little, big] = [0, 0];
  for (let unit = 0; unit < units; unit++) {
    const [first, second] = [bytes[2 * unit], bytes[2 * unit + 1]];
    if (first !== 0 && second === 0) little++;
    if (first === 0 && second !== 0) big++;
  }
  if (Math.abs(little - big) <= units / 4) return undefined;
  return little > big ? 'little' : 'big';
}
