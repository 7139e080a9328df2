/** A job's id as Slurm prints it: `7`, `7_3`, `7_[2-99%2]`, `7+1` or `7_3.batch`. */
export interface JobId {
  /** The job, the array or the heterogeneous job. */
  readonly job: number;
  /** The array indices meant: one for a task, many for the tasks that have not started. */
  readonly tasks?: readonly IndexRange[];
  /** The most tasks that may run at once. */
  readonly throttle?: number;
  readonly component?: number;
  readonly step?: string;
}

export interface IndexRange {
  readonly first: number;
  readonly last: number;
  readonly step: number;
}

const JOB_ID = /^(\d+)(?:_(?:(\d+)|\[([\d,:-]+)(?:%(\d+))?\])|\+(\d+))?(?:\.(\S+))?$/;

export function parseJobId(text: string): JobId | undefined {
  const [, job, task, ranges, throttle, component, step] = JOB_ID.exec(text.trim()) ?? [];
  if (job === undefined) return undefined;
  const indices = task ?? ranges;
  return {
    job: Number(job),
    ...(indices !== undefined && { tasks: indices.split(',').map(parseRange) }),
    ...(throttle !== undefined && { throttle: Number(throttle) }),
    ...(component !== undefined && { component: Number(component) }),
    ...(step !== undefined && { step }),
  };
}

export function* eachIndex(ranges: readonly IndexRange[]): Generator<number> {
  for (const { first, last, step } of ranges)
    for (let index = first; index <= last; index += step) yield index;
}

export function countIndices(ranges: readonly IndexRange[]): number {
  return ranges.reduce((sum, { first, last, step }) => sum + Math.floor((last - first) / step) + 1, 0);
}

function parseRange(text: string): IndexRange {
  const [first = 0, last = first, step = 1] = text.split(/[-:]/).map(Number);
  return { first, last, step: Math.max(1, step) };
}
