// Writes an experiment as Gourd 1.2.1 leaves it, made in a folder that no longer exists.
import { stringify } from 'smol-toml';
import type { Files } from './project';

export interface GourdRun {
  readonly program?: number;
  readonly input?: string;
  readonly args?: readonly string[];
  readonly file?: string;
  /** A raw wait status, or the text of the result file. */
  readonly result?: number | string;
  readonly stdout?: string;
  /** More keys of the run's table. */
  readonly more?: object;
}

export const OLD_PROJECT = '/cluster/home/project';
const LIMITS = { time_limit: '1m', cpus: 1, mem_per_cpu: 32 };
const COUNTERS =
  'maxrss ixrss idrss isrss minflt majflt nswap inblock oublock msgsnd msgrcv nsignals nvcsw nivcsw';

export function gourdExperiment(
  number: number,
  programs: readonly string[],
  runs: readonly GourdRun[],
  head: object = {},
): Files {
  const home = `${OLD_PROJECT}/out`;
  const files: Record<string, string> = {};
  const tables = runs.map(({ program = 0, input, args = [], file, result = 0, stdout = '', more }, id) => {
    const place = `${number}/${program}/${id}`;
    files[`out/${place}/stdout`] = stdout;
    files[`out/${place}/metrics`] = typeof result === 'string' ? result : resultFile(result);
    return {
      program,
      output_path: `${home}/${place}/stdout`,
      generated_from_input: input,
      ...more,
      input: { file, args },
      limits: LIMITS,
    };
  });
  files[`out/${number}.lock`] = stringify({
    seq: number,
    creation_time: '2025-03-01T10:00:00.123456789+01:00',
    home,
    output_folder: home,
    metrics_folder: home,
    env: 'Local',
    chunks: [[...runs.keys()]],
    programs: programs.map((name) => ({
      name,
      binary: `${OLD_PROJECT}/${name}`,
      arguments: [],
      next: [],
      limits: LIMITS,
    })),
    ...head,
    runs: tables,
  });
  return files;
}

function resultFile(status: number): string {
  const time = { secs: 1, nanos: 500_000_000 };
  const counters = Object.fromEntries(COUNTERS.split(' ').map((name) => [name, 7]));
  const rusage = status < 0 ? undefined : { ...counters, utime: time, stime: time };
  return stringify({ type: 'Done', exit_code: status, wall_micros: time, rusage });
}
