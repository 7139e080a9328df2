import { plural } from '../text/plural';
import { Outcome } from './fields';
import { significant } from './numbers';
import { splitByName } from './order';
import type { Results, Runs } from './results';
import { extent } from './statistics';

export const LIMIT_KEYS = ['time_limit', 'cpus', 'mem_per_cpu', 'memory'] as const;

/** A new value for one key of a program's `resource_limits`, in seconds, CPUs or megabytes. */
export interface LimitChange {
  readonly program: string;
  readonly key: (typeof LIMIT_KEYS)[number];
  readonly value: number;
}

export interface Advice extends LimitChange {
  /** The highest limit that the runs had; null for none. */
  readonly current: number | null;
  readonly reason: string;
}

export interface LimitsReview {
  readonly advice: readonly Advice[];
  /** Programs whose limits are not lowered yet, since their hardest runs may be still to come. */
  readonly incomplete: readonly string[];
  /** Programs whose CPUs or memory are not lowered, since what they used is only partly known. */
  readonly unmeasured: readonly string[];
}

const TIME_MARGIN = 1.5;
const MEMORY_MARGIN = 1.25;
/** Less than this is not worth a change to the file. */
const WORTHWHILE_FRACTION = 0.75;
/** Slurm counts time in minutes, and a job needs some memory beside the program's own. */
const LEAST_SECONDS = 60;
const LEAST_MEGABYTES = 128;
/** A shorter run's CPU time says more about starting up than about its threads. */
const LEAST_SECONDS_FOR_CPUS = 1;
const ROUND_MINUTES = [1, 2, 3, 5, 10, 15, 20, 30, 45, 60, 90];

/** What one program's runs had and used. A figure that no run has is -Infinity. */
interface Use {
  readonly complete: boolean;
  greatest(key: string): number;
  /** How many runs ended in a state though they had the highest limit. */
  stoppedAt(state: string, limitKey: string): number;
  /** Whether the greatest figure of a column is a measurement, and no run can have used more unseen. */
  isMeasured(key: string): boolean;
  readonly busyCpus: number;
  /** Its CPUs or memory are asked for by the task, the node or the GPU, and its figures are the whole run's. */
  readonly divided: boolean;
}

type Suggestion = Pick<Advice, 'value' | 'reason'> | null;

export function reviewLimits(results: Results): LimitsReview {
  const programs = [...splitByName(results.runs, results.column('program'))].map(
    ([program, runs]) => [program, useOf(results, runs)] as const,
  );
  const advice = programs.flatMap(([program, use]) => {
    // Such a run is meant to reach its limit, and its time is the sum of its attempts.
    const restarts = results.info.programs.some(({ name, rules }) => name === program && rules.checkpoint);
    const cpus = use.divided ? null : adviseCpus(use);
    const memory = use.divided ? null : adviseMemory(use, cpus?.value);
    const entries = [
      ['time_limit', 'time-limit', restarts ? null : adviseTime(use)],
      ['cpus', 'cpus', cpus],
      hasTotalMemory(use)
        ? (['memory', 'memory', memory] as const)
        : (['mem_per_cpu', 'mem-per-cpu', memory] as const),
    ] as const;
    return entries.flatMap(([key, column, suggestion]) => {
      const current = use.greatest(column) > 0 ? use.greatest(column) : null;
      return suggestion && suggestion.value !== current ? [{ program, key, current, ...suggestion }] : [];
    });
  });
  const named = (holds: (use: Use) => boolean) =>
    programs.filter(([, use]) => holds(use)).map(([name]) => name);
  return {
    advice,
    incomplete: named((use) => !use.complete),
    unmeasured: named((use) => !use.isMeasured('cpu-time') || !use.isMeasured('peak-memory')),
  };
}

function useOf(results: Results, runs: Runs): Use {
  const state = results.column('fs-status');
  const [wall, cpu] = [results.column('wall-time'), results.column('cpu-time')];
  const greatest = (key: string) => {
    const column = results.column(key);
    return extent(runs.map((run) => column.number(run)))[1];
  };
  const cutShort = (run: number) =>
    results.outcome(run) === Outcome.unfinished ||
    /^(cancelled|lost|skipped)$/.test(String(state.value(run)));
  const long = runs.filter((run) => wall.number(run) >= LEAST_SECONDS_FOR_CPUS);
  return {
    complete: !runs.some(cutShort) && results.solved(runs).length > 0,
    greatest,
    stoppedAt(ending, limitKey) {
      const [limit, highest] = [results.column(limitKey), greatest(limitKey)];
      return runs.filter((run) => state.value(run) === ending && limit.number(run) === highest).length;
    },
    isMeasured(key) {
      const [column, most] = [results.column(key), greatest(key)];
      return runs.every((run) => {
        const bound = column.bounds?.of(run);
        return !bound || (bound === 'upper' && column.number(run) < most);
      });
    },
    divided: runs.some((run) => results.divided.number(run) > 0),
    busyCpus: extent(long.map((run) => cpu.number(run) / wall.number(run)))[1],
  };
}

function adviseTime(use: Use): Suggestion {
  const [limit, longest] = [use.greatest('time-limit'), use.greatest('wall-time')];
  const stopped = use.stoppedAt('timeout', 'time-limit');
  if (stopped > 0) {
    const value = limit * 2 < LEAST_SECONDS ? Math.ceil(limit * 2) : roundTime(limit * 2);
    return {
      value,
      reason: `${plural(stopped, 'run')} ran out of time. Keep the limit if that is the benchmark's cut-off.`,
    };
  }
  if (longest < 0) return null;
  const value = roundTime(longest * TIME_MARGIN);
  const reason = `The longest run took ${significant(longest, 3)} s.`;
  if (limit > 0 && longest > limit * 0.9) return { value, reason: `${reason} That leaves too little room.` };
  return use.complete && isWorthLowering(limit, value) ? { value, reason } : null;
}

function adviseCpus(use: Use): Suggestion {
  const { busyCpus } = use;
  const asked = use.greatest('cpus');
  if (busyCpus < 0 || asked < 1) return null;
  // A tenth of a CPU is allowed for, so that a helper thread does not cost a whole one.
  const value = Math.max(1, Math.ceil(busyCpus - 0.1));
  const reason = `The busiest run kept ${busyCpus.toFixed(1)} CPUs busy on average.`;
  // With memory by the CPU, fewer CPUs are less memory.
  const isKnown =
    use.complete && use.isMeasured('cpu-time') && (hasTotalMemory(use) || use.isMeasured('peak-memory'));
  return value > asked || (isKnown && value <= asked / 2) ? { value, reason } : null;
}

function hasTotalMemory(use: Use): boolean {
  return use.greatest('memory') >= 0;
}

/** Where Slurm grants memory by the CPU, advice on CPUs changes the advice on memory. */
function adviseMemory(use: Use, advisedCpus: number | undefined): Suggestion {
  const isTotal = hasTotalMemory(use);
  const key = isTotal ? 'memory' : 'mem-per-cpu';
  const [limit, askedCpus] = [use.greatest(key), isTotal ? 1 : Math.max(1, use.greatest('cpus'))];
  const cpus = isTotal ? 1 : (advisedCpus ?? askedCpus);
  const stopped = use.stoppedAt('out-of-memory', key);
  if (limit === 0) return null;
  if (stopped > 0) {
    const value = roundMemory((limit * askedCpus * 2) / cpus);
    return { value, reason: `${plural(stopped, 'run')} ran out of memory.` };
  }
  const peak = use.greatest('peak-memory') / 1024;
  if (peak <= 0) return null;
  const value = roundMemory((peak * MEMORY_MARGIN) / cpus);
  const reason = `The largest run used ${significant(peak, 3)} MiB${cpus > 1 ? `, to be shared by ${cpus} CPUs` : ''}.`;
  if (limit > 0 && peak > limit * cpus * 0.9)
    return { value, reason: `${reason} That leaves too little room.` };
  return use.complete && use.isMeasured('peak-memory') && isWorthLowering(limit, value)
    ? { value, reason }
    : null;
}

function isWorthLowering(limit: number, value: number): boolean {
  return limit <= 0 || value <= limit * WORTHWHILE_FRACTION;
}

function roundTime(seconds: number): number {
  const minutes = Math.max(LEAST_SECONDS, seconds) / 60;
  return (ROUND_MINUTES.find((round) => round >= minutes) ?? Math.ceil(minutes / 60) * 60) * 60;
}

/** Up to a quarter step between powers of two: 128, 160, 192, 224, 256, 320… */
function roundMemory(megabytes: number): number {
  const needed = Math.max(LEAST_MEGABYTES, megabytes);
  const step = 2 ** (Math.floor(Math.log2(needed)) - 2);
  return Math.ceil(needed / step) * step;
}
