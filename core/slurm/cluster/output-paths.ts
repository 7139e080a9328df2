import { posix } from 'node:path';
import type { Job } from './model';

/** All that a file name's pattern can refer to. */
export interface PatternFacts extends Pick<Job, 'parsedId' | 'rawId' | 'name' | 'user'> {
  readonly workDir: string;
  readonly firstNode: string;
  /** For `%r` and `%S`, which Slurm has from 25.11. */
  readonly restarts?: number;
  readonly sluid?: string;
}

/** What `%a` stands for outside an array. */
const NO_TASK = 4_294_967_294;

/**
 * Where a job's output may be, the likeliest first. Slurm reports a path, a pattern or a relative name, and
 * for an array's task on older releases a default name that it does not use.
 */
export function outputCandidates(reported: string | null, facts: PatternFacts): string[] {
  const usual = facts.parsedId.tasks ? 'slurm-%A_%a.out' : 'slurm-%j.out';
  const isDefault = reported === null || reported === posix.join(facts.workDir, `slurm-${facts.rawId}.out`);
  const patterns = [...(isDefault ? [usual] : []), ...(reported === null ? [] : [reported])];
  const names = patterns.flatMap((pattern) => {
    // A backslash turns the expansion off, and is dropped.
    if (pattern.includes('\\')) return [pattern.replace(/\\(.?)/gs, '$1'), pattern];
    // Older releases put the folder in front of the pattern, and a `%` in it means nothing.
    const folder = pattern.startsWith(`${facts.workDir}/`) ? `${facts.workDir}/` : '';
    return [folder + expand(pattern.slice(folder.length), facts), expand(pattern, facts), pattern];
  });
  return [...new Set(names.map((name) => posix.resolve(facts.workDir, name)))];
}

const SHORT_OPTIONS = { output: 'o', error: 'e', chdir: 'D', 'job-name': 'J' };

/** The value of an option that decides where output goes, on an sbatch command line or in a script's directives. */
export function findOutputOption(text: string, option: keyof typeof SHORT_OPTIONS): string | undefined {
  const flag = String.raw`(?:-${SHORT_OPTIONS[option]} *|--${option}[= ] *)`;
  const value = String.raw`(?:"([^"]*)"|'([^']*)'|(\S+))`;
  const pattern = new RegExp(String.raw`^(?:#SBATCH|\S*sbatch)(?:[ \t].*)?[ \t]${flag}${value}`, 'gm');
  const [, double, single, bare] = [...text.matchAll(pattern)].at(-1) ?? [];
  return double ?? single ?? bare;
}

function expand(pattern: string, facts: PatternFacts): string {
  const { parsedId, rawId, name, user, firstNode, restarts, sluid } = facts;
  const task = parsedId.tasks?.[0]?.first ?? NO_TASK;
  const array = parsedId.tasks ? parsedId.job : rawId;
  const values: Record<string, number | string | undefined> = {
    ...{ A: array, a: task, b: task % 10, J: rawId, j: rawId, n: 0, t: 0 },
    ...{ N: firstNode, s: 'batch', u: user, x: name, r: restarts, S: sluid, '%': '%' },
  };
  return pattern.replace(/%(\d*)(.)/g, (whole, width: string, letter: string) => {
    const value = values[letter] ?? whole;
    return typeof value === 'number' ? String(value).padStart(Math.min(Number(width), 10), '0') : value;
  });
}
