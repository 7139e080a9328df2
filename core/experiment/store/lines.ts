const NEWLINE = 10;

/** The lines that are not empty, decoded one at a time so that a large file is never one string. */
export function* splitLines(data: Buffer): Generator<string> {
  for (let start = 0; start < data.length;) {
    const found = data.indexOf(NEWLINE, start);
    const end = found < 0 ? data.length : found;
    if (end > start) yield data.toString('utf8', start, end);
    start = end + 1;
  }
}

/** Without a last line that its writer has not finished. */
export function wholeLines(data: Buffer): Buffer {
  return data.subarray(0, data.lastIndexOf(NEWLINE) + 1);
}

/** Undefined for a line that a crash or a full disk tore. */
export function parseLine(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}
