import { posix, join as joinHere, sep } from 'node:path';
import type { ExperimentRecord } from './format';

/** Where an experiment's files are on its host: Gourd's layout, and a folder of our own beside it. */
export class Layout {
  readonly output: string;
  readonly metrics: string;
  /** The batches. It is the store itself when outputs and experiments share a folder. */
  readonly work: string;
  readonly join: (...parts: string[]) => string;
  private readonly number: number;
  private readonly separator: string;

  constructor(
    record: Pick<ExperimentRecord, 'outputPath' | 'metricsPath' | 'numberOnHost'>,
    numberHere: number,
    host: string | null,
  ) {
    const number = record.numberOnHost ?? numberHere;
    this.join = joinOn(host);
    this.number = number;
    this.separator = host === null ? sep : posix.sep;
    this.output = this.join(record.outputPath, String(number));
    this.metrics = this.join(record.metricsPath, String(number));
    this.work = this.join(record.outputPath, `${number}.trellis`);
  }

  /** A run's folder, or a file in it. It does without `join`, which is slow when done for every run. */
  runFile(root: 'output' | 'metrics', program: number, id: number, file?: string): string {
    const { separator } = this;
    return `${this[root]}${separator}${program}${separator}${id}${file === undefined ? '' : separator + file}`;
  }

  /** Holds the experiment's id. */
  get claim(): string {
    return this.join(this.work, 'id');
  }

  /** A batch's folder, or a file in it. */
  batch(tag: string, file = ''): string {
    return this.join(this.work, tag, file);
  }

  /** How the names of Slurm's own output files begin. */
  get slurmLogPrefix(): string {
    return `trellis-${this.number}-`;
  }
}

/** An SSH host's paths are POSIX paths, whatever this machine is. */
export function joinOn(host: string | null): (...parts: string[]) => string {
  return (...parts) => (host === null ? joinHere(...parts) : posix.join(...parts));
}
