import { z } from 'zod';
import { UserError } from '../errors';
import type { Host } from '../hosts/host';
import { decodeBuckets, scanSchema } from './encoding';
import { GRAMMAR, LIMITS } from './grammar';
import { MAX_BUCKETS } from './model';
import { UNREAD, type Scan, type Scanner, type ScanRequest, type ScanResult } from './scan';
import program from './scan.py?raw';
import { SeriesBuilder } from './series';

/** The processor time that the patterns may take on a megabyte of a log. */
export const PATTERN_SECONDS = 5;
const SPARE_MS = 120_000;
/** The program comes on stdin too, so that `ps` on a login node shows one short line. */
const LOADER = 'import json, sys; exec(json.loads(sys.stdin.buffer.readline().decode()))';

const answersSchema = z.array(
  z.object({
    caughtUp: z.boolean().default(true),
    afresh: z.boolean().default(false),
    scan: scanSchema.optional(),
    problem: z.string().optional(),
    pattern: z.string().optional(),
  }),
);
type Answer = z.infer<typeof answersSchema>[number];

/** Reads logs with the host's Python, in one round trip, so that only thinned numbers cross the link. */
export function scannerOn(host: Host, python: string): Scanner {
  /** Rules whose patterns failed once are not tried again on every other log. */
  const refused = new Map<string, string>();
  return async (requests, budgetMs, signal) => {
    const refusalOf = ({ rules }: ScanRequest) => refused.get(JSON.stringify(rules.patterns));
    const request = {
      grammar: GRAMMAR,
      limits: { ...LIMITS, buckets: MAX_BUCKETS, patternSeconds: PATTERN_SECONDS },
      seconds: budgetMs / 1000,
      logs: requests.map((log) => describe(log, refusalOf(log) === undefined)),
    };
    const { exitCode, stdout, stderr } = await host.run([python, '-I', '-S', '-c', LOADER], {
      stdin: `${JSON.stringify(program)}\n${JSON.stringify(request)}`,
      timeoutMs: budgetMs + SPARE_MS,
      signal,
    });
    if (exitCode !== 0) {
      throw new UserError(
        `The logs on ${host.name ?? 'this machine'} could not be read: ${stderr.trim().split('\n').at(-1) || 'it took too long'}.`,
        'Try again when its file system answers.',
      );
    }
    const answers = answersSchema.parse(JSON.parse(stdout));
    const refusals = requests.map(refusalOf);
    return requests.slice(0, answers.length).flatMap((log, place): ScanResult[] => {
      const answer = answers[place];
      if (!answer) return [];
      if (answer.pattern !== undefined) {
        refused.set(JSON.stringify(log.rules.patterns), answer.pattern);
        // The next round reads this log without its patterns.
        return [{ scan: log.known, caughtUp: false }];
      }
      const refusal = refusals[place];
      const problem = answer.problem ?? (refusal && `A regex of a [metric] is left out: ${refusal}`);
      const scan = carriedOn(log.known, answer);
      const isNews = problem !== undefined && problem !== scan.problem;
      return [{ scan: isNews ? { ...scan, problem } : scan, caughtUp: answer.caughtUp }];
    });
  };
}

function describe({ path, rules, known, ended }: ScanRequest, withPatterns: boolean): object {
  const series = [...known.series].map(([name, { axis, count, lastX }]) => [name, [axis, count, lastX]]);
  return {
    path,
    ended,
    rules: { ...rules, patterns: withPatterns ? rules.patterns.map(forPython) : [] },
    known: { ...known, series, texts: [...known.texts] },
  };
}

function carriedOn(before: Scan, { scan, afresh }: Answer): Scan {
  const known = afresh ? UNREAD : before;
  if (!scan || scan.offset === known.offset) return known;
  const series = new Map(known.series);
  for (const encoded of scan.series) {
    const [name, axis] = encoded;
    const builder = new SeriesBuilder(axis, series.get(name));
    builder.append(decodeBuckets(encoded));
    series.set(name, builder.finish());
  }
  return { ...scan, series, texts: new Map(scan.texts) };
}

const PYTHON_SPELLINGS: Readonly<Partial<Record<string, string>>> = {
  '\\z': '\\Z',
  '(?<': '(?P<',
  '[:alnum:]': '0-9A-Za-z',
  '[:alpha:]': 'A-Za-z',
  '[:blank:]': ' \\t',
  '[:digit:]': '0-9',
  '[:lower:]': 'a-z',
  '[:punct:]': '!-/:-@\\[-`{-~',
  '[:space:]': '\\s',
  '[:upper:]': 'A-Z',
  '[:word:]': '\\w',
  '[:xdigit:]': '0-9A-Fa-f',
};

/** RE2's syntax in Python's. A class that has no spelling here becomes an escape that Python refuses. */
function forPython(pattern: string): string {
  return pattern.replace(
    /\\.|\(\?<|\[:\^?[a-z]+:\]/gs,
    (part) => PYTHON_SPELLINGS[part] ?? (part.startsWith('[') ? '\\p' : part),
  );
}
