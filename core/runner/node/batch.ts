import * as fs from 'node:fs';
import { join } from 'node:path';
import type { BatchHeader, BatchLine, BatchProgram, JournalLine, RunExtras } from '../protocol';

export interface Run {
  readonly id: number;
  readonly program: BatchProgram;
  readonly words: readonly string[];
  readonly stdin: string | null;
  readonly place: string;
  readonly workPlace: string | null;
  readonly parentPlace: string | null;
  readonly timeLimit: number | null;
  readonly repeat: number;
  readonly extras: RunExtras;
}

/** A batch's folder. */
export class Batch {
  readonly header: BatchHeader;
  readonly runs: readonly Run[];

  constructor(private readonly folder: string) {
    const [headerText = '', , ...lines] = fs.readFileSync(this.file('plan'), 'utf8').trimEnd().split('\n');
    this.header = JSON.parse(headerText) as BatchHeader;
    this.runs = lines.flatMap((line) => {
      const [id, index, rest, stdin, workPlace, parentPlace, timeLimit, repeat, extras = {}] = JSON.parse(
        line,
      ) as BatchLine;
      const program = this.header.programs[index];
      if (!program) return [];
      const [words, place] = [[...program.words, ...rest], `${program.index}/${id}`];
      return { id, program, words, stdin, place, workPlace, parentPlace, timeLimit, repeat, extras };
    });
  }

  /** One of its files, or with `tag` one of another batch's. */
  file(name: string, tag?: string): string {
    return tag === undefined ? join(this.folder, name) : join(this.folder, '..', tag, name);
  }

  lists(list: 'cancel' | 'withdrawn', id: number, tag?: string): boolean {
    const path = this.file(list, tag);
    if (!fs.existsSync(path)) return false;
    const ranges = JSON.parse(fs.readFileSync(path, 'utf8')) as [number, number, number][];
    return ranges.some(([first, last, step]) => id >= first && id <= last && (id - first) % step === 0);
  }

  isWanted(id: number): boolean {
    return !this.lists('cancel', id) && !this.lists('withdrawn', id);
  }

  tooManyFailed(): boolean {
    const [most, folder] = [this.header.stopAfterFailures, this.file('', 'failures')];
    return most !== null && fs.existsSync(folder) && fs.readdirSync(folder).length >= most;
  }

  countFailure(id: number): void {
    if (this.header.stopAfterFailures === null) return;
    fs.mkdirSync(this.file('', 'failures'), { recursive: true });
    fs.writeFileSync(this.file(String(id), 'failures'), '');
  }

  log(line: JournalLine): void {
    fs.appendFileSync(this.file('journal'), `${JSON.stringify(line)}\n`);
  }
}
