import { plural } from '../text/plural';
import { Outcome } from './fields';
import { significant } from './numbers';
import { splitByName } from './order';
import type { Results, Runs } from './results';
import { extent } from './statistics';

export const LIMIT_KEYS = ['time_limit', 'cpus', 'mem_per_cpu'] as const;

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
  readonly busyCpus: number;
}

type Suggestion = Pick<Advice, 'value' | 'reason'> | null;

export function reviewLimits(results: Results): LimitsReview {
  const programs = [...splitByName(results.runs, results.column('program'))].map(
    ([program, runs]) => [program, useOf(results, runs)] as const,
  );
  const advice = programs.flatMap(([program, use]) => {
    const cpus = adviseCpus(use);
    const entries = [
      ['time_limit', 'time-limit', adviseTime(use)],
      ['cpus', 'cpus', cpus],
      ['mem_per_cpu', 'mem-per-cpu', adviseMemory(use, cpus?.value)],
    ] as const;
    return entries.flatMap(([key, column, suggestion]) => {
      const current = use.greatest(column) > 0 ? use.greatest(column) : null;
      return suggestion && suggestion.value !== current ? [{ program, key, current, ...suggestion }] : [];
    });
  });
  return { advice, incomplete: programs.filter(([, use]) => !use.complete).map(([program]) => program) };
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
  return value > asked || (use.complete && value <= asked / 2) ? { value, reason } : null;
}

/** Slurm grants memory by the CPU, so advice on CPUs changes the advice on memory. */
function adviseMemory(use: Use, advisedCpus: number | undefined): Suggestion {
  const [limit, askedCpus] = [use.greatest('mem-per-cpu'), Math.max(1, use.greatest('cpus'))];
  const cpus = advisedCpus ?? askedCpus;
  const stopped = use.stoppedAt('out-of-memory', 'mem-per-cpu');
  if (stopped > 0) {
    const value = roundMemory((limit * askedCpus * 2) / cpus);
    return { value, reason: `${plural(stopped, 'run')} ran out of memory.` };
  }
  const peak = use.greatest('max-rss') / 1024;
  if (peak <= 0) return null;
  const value = roundMemory((peak * MEMORY_MARGIN) / cpus);
  const reason = `The largest run used ${significant(peak, 3)} MiB${cpus > 1 ? `, to be shared by ${cpus} CPUs` : ''}.`;
  if (limit > 0 && peak > limit * cpus * 0.9)
    return { value, reason: `${reason} That leaves too little room.` };
  return use.complete && isWorthLowering(limit, value) ? { value, reason } : null;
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
