import { printable } from '../output';

const QUIET_MS = 5_000;

/** One line on stderr that tells how things stand: rewritten on a terminal, repeated now and then in a log. */
export class ProgressLine {
  private shown = '';
  private shownAt: number;

  constructor(verbose = false) {
    this.shownAt = verbose ? 0 : Date.now();
  }

  readonly report = (message: string, fraction?: number): void => {
    const text = printable(fraction === undefined ? message : `${message} (${Math.floor(fraction * 100)}%)`);
    if (text === this.shown) return;
    if (process.stderr.isTTY)
      process.stderr.write(`\r\x1b[K${text.slice(0, (process.stderr.columns || 80) - 1)}`);
    else if (Date.now() - this.shownAt >= QUIET_MS) console.error(text);
    else return;
    [this.shown, this.shownAt] = [text, Date.now()];
  };

  clear(): void {
    if (process.stderr.isTTY && this.shown !== '') process.stderr.write('\r\x1b[K');
    this.shown = '';
  }
}
