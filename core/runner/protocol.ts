// The files in a batch's folder, through which Trellis and its runners talk.
//
//   plan       Trellis   a header, a table of offsets, and a line for each run
//   owner      either    claimed once: by the pool or job that runs the batch, or by Trellis to give it up
//   cancel     Trellis   the runs not to start, or to stop, as [first, last, step] ranges
//   journal    a pool    a line for each run that is going or has ended, to spare reading each result file
//   done       a pool    there once the pool has nothing left to do
//   started/N  a task    there from when array task N starts, unless Slurm ends it early
//
// Each batch has its own copy of the runner, so a plan is always read by the release that wrote it.

export const RUNNER_FILE = 'runner.py';

export interface BatchHeader {
  readonly tag: string;
  readonly mode: 'local' | 'slurm';
  /** How many runs go at once. */
  readonly threads: number;
  /** Whether an array task holds several runs. */
  readonly packed: boolean;
  /** The experiment's folders. A run's place under them is `program/id`. */
  readonly output: string;
  readonly metrics: string;
  /** Each program's path and its own arguments. */
  readonly programs: readonly (readonly string[])[];
}

export type BatchLine = readonly [
  id: number,
  program: number,
  inputArguments: readonly string[],
  stdin: string | null,
  /** Where to work, when not in its own folder. */
  workPlace: string | null,
  /** The run whose success it needs, unless that is known already. */
  parentPlace: string | null,
  timeLimitSeconds: number | null,
  repeat: number,
];

/** What a runner adds to Gourd's fields: under `[trellis]` in a result file, and in the journal. */
export interface ResultNotes {
  readonly signal?: string;
  /** Why the runner stopped the program. */
  readonly stopped?: 'timeout' | 'cancelled';
  /** Why the program could not start. */
  readonly error?: string;
}

/** `figures` is the wall time and then, if known, the fields of `struct rusage` in their order. */
export type JournalLine =
  | readonly [id: number]
  | readonly [id: number, exitCode: number, notes: ResultNotes, figures: readonly number[]];

const OFFSET_WIDTH = 12;
const TEXT_AT_ONCE = 64 * 1024;

/** Builds the `plan` file, task by task. The offsets let a task read its own lines and no others. */
export class PlanWriter {
  private readonly table: Buffer;
  private readonly written: Buffer[] = [];
  private text = '';
  private tasksEnded = 0;
  private size = 0;

  constructor(
    private readonly header: BatchHeader,
    private readonly tasks: number,
  ) {
    this.table = Buffer.alloc((tasks + 1) * OFFSET_WIDTH, '0');
  }

  add(line: BatchLine): void {
    const text = `${JSON.stringify(line)}\n`;
    this.size += Buffer.byteLength(text);
    this.text += text;
    if (this.text.length < TEXT_AT_ONCE) return;
    this.written.push(Buffer.from(this.text));
    this.text = '';
  }

  endTask(): void {
    const digits = String(this.size);
    this.table.write(digits, (++this.tasksEnded + 1) * OFFSET_WIDTH - digits.length);
  }

  finish(): Buffer {
    const head = JSON.stringify({ ...this.header, tasks: this.tasks, offsetWidth: OFFSET_WIDTH });
    const parts = [Buffer.from(`${head}\n`), this.table, Buffer.from('\n')];
    return Buffer.concat([...parts, ...this.written, Buffer.from(this.text)]);
  }
}
