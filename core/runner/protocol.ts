// The files in a batch's folder, through which Trellis and its runners talk.
//
//   plan           Trellis   a header, a table of offsets, and a line for each run
//   owner          either    claimed once: by the pool or job that runs the batch, or by Trellis to give it up
//   cancel         Trellis   the runs not to start, or to stop, as [first, last, step] ranges
//   withdrawn      Trellis   likewise, the runs not to start; one that is going goes on
//   before-ID      Trellis   for a run with `after`, the runs before it
//   results-ID.csv a runner  how those ended
//   granted        Trellis   the time limit that Slurm gave the job at submission
//   journal        a pool    a line for each run that is going or has ended, to spare reading each result file
//                  tasks     hints, which may get lost: `ended ID HOME`, `passed ID HOME` and `left TASK`
//   done           a pool    there once the pool has nothing left to do
//   claims/ID      a task    there while a run is that task's and has no result. It begins `[TASK, HOME]`
//   ../failures/ID a runner  a run that counts towards `stop_after_failures`
//
// Each batch has its own copy of the runner, so a plan is always read by the release that wrote it. The first
// release's tasks wrote no journal and no claims, but made `started/TASK`.

export const RUNNER_FILE = 'runner.py';
export const DEFAULT_GRACE_SECONDS = 2;

export interface BatchHeader {
  readonly tag: string;
  /** How many runs go at once. */
  readonly threads: number;
  /** Whether some run has to wait for another of the batch, or for devices. */
  readonly coordinated: boolean;
  readonly sharesDevices: boolean;
  readonly stopAfterFailures: number | null;
  /** The experiment's folders. A run's place under them is `program/id`. */
  readonly output: string;
  readonly metrics: string;
  readonly programs: readonly BatchProgram[];
  /** Null for a pool. */
  readonly job: BatchJob | null;
}

export interface BatchJob {
  readonly runs: number;
  readonly runsPerTask: number;
  /** The time that each task asked for. */
  readonly seconds: number | null;
  /** The path of Slurm's output files, up to the job's id. */
  readonly logPrefix: string;
}

/** A program as one revision has it. */
export interface BatchProgram {
  /** Names the folder of its runs. */
  readonly index: number;
  /** What all its runs' commands begin with. */
  readonly words: readonly string[];
  readonly isCommand: boolean;
  /** Whether its command is a shell that Trellis put around the user's line. */
  readonly inShell: boolean;
  /** A script for bash that ends by running the command line in its argument. */
  readonly setup: string | null;
  /** Where `setup` runs, and relative paths begin. */
  readonly home: string;
  readonly workdir: string | null;
  readonly project: string | null;
  readonly links: Readonly<Record<string, string>>;
  /** The files whose change since launch is to be noted. */
  readonly files: readonly { path: string; sha256: string; size: number; modifiedMs: number }[];
  readonly successCodes: readonly number[];
  readonly graceSeconds: number;
  readonly checkpoint: { signal: string; beforeSeconds: number; restarts: number } | null;
  /** The `index` of each program that it waits for. */
  readonly after: readonly number[];
}

/** A line stands after those of the runs that it waits for. */
export type BatchLine = readonly [
  id: number,
  /** An index into the header's programs. */
  program: number,
  /** The rest of its command. */
  words: readonly string[],
  stdin: string | null,
  /** Where to work, when not in its own folder. */
  workPlace: string | null,
  /** The run whose success it needs, unless that is known already. */
  parentPlace: string | null,
  timeLimitSeconds: number | null,
  repeat: number,
  extras?: RunExtras,
];

/** All but `env` are for a pool that enforces limits. */
export interface RunExtras {
  readonly env?: Readonly<Record<string, string>>;
  readonly cpus?: number;
  readonly gpus?: number;
  readonly memoryKb?: number;
}

/** A `before-ID` file. The runner adds to each row how the run ended, and what it printed. */
export interface EarlierRuns {
  readonly columns: readonly string[];
  /** `line` is the run and then its ancestors. */
  readonly rows: readonly { readonly cells: readonly string[]; readonly line: readonly EarlierRun[] }[];
  /** Finds a name and a value, in so many bytes at the end of an output. */
  readonly pair: string;
  readonly tailBytes: number;
}

export interface EarlierRun {
  readonly id: number;
  readonly place: string;
  /** How it ended, if that was known at launch; else its batch. */
  readonly state: string | null;
  readonly tag: string | null;
  /** Whether it has an array task to itself. */
  readonly alone: boolean;
}

/** What a runner adds to Gourd's fields: under `[trellis]` in a result file, and in the journal. */
export interface ResultNotes {
  readonly signal?: string;
  /** Why the runner stopped the program. */
  readonly stopped?: 'timeout' | 'cancelled' | 'out-of-memory';
  /** Why the program could not start, or start again. */
  readonly error?: string;
  /** Set where `success_codes` overrules the exit status. */
  readonly success?: boolean;
  readonly restarts?: number;
  /** Some of the program's files that were not those of its launch. */
  readonly changed?: readonly string[];
  /** The array task that did a packed run. */
  readonly task?: number;
}

/** The bits of a journal's last figure. */
export const BOUNDS = { cpuPartial: 1, memoryPartial: 2, memoryFloor: 4 } as const;

/**
 * `figures` is the wall time and then, if known: the fields of `struct rusage` in their order, the whole tree's
 * CPU seconds and peak kilobytes, and `BOUNDS`.
 */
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

  constructor(private readonly tasks: number) {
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

  finish(header: BatchHeader): Buffer {
    const head = JSON.stringify({ ...header, tasks: this.tasks, offsetWidth: OFFSET_WIDTH });
    const parts = [Buffer.from(`${head}\n`), this.table, Buffer.from('\n')];
    return Buffer.concat([...parts, ...this.written, Buffer.from(this.text)]);
  }
}
