/** One line of the benchmark's table: a figure beside the baseline that was measured in the same run. */
export interface Row {
  readonly what: string;
  /** With its unit, such as `412 ms`. */
  readonly figure: string;
  /** What it is compared with, such as `xargs: 530 ms`. Absent for a target that is absolute. */
  readonly baseline?: string;
  readonly ratio?: number;
  readonly target: string;
  readonly met: boolean;
}

/** The default export of a `*.bench.ts` file. */
export type Bench = () => Row[] | Promise<Row[]>;
