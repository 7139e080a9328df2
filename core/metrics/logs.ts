import { isAbsolute, join, posix } from 'node:path';
import { UserError } from '../errors';
import { findPython } from '../experiment/executors/pool/python';
import { isFinished } from '../experiment/model';
import type { ExperimentInfo, ExperimentStatus, RunPaths, RunStatus } from '../experiment/model';
import type { Host } from '../hosts/host';
import { plural } from '../text/plural';
import { yieldingForEach } from '../yielding';
import { LIMITS } from './grammar';
import type { Readings, ReadingsByRun } from './model';
import { UNREAD, type Scan, type Scanner, type ScanRequest } from './scan';
import { ScanCache } from './scan-cache';
import { scanHere } from './scan-here';
import { scannerOn } from './scan-there';
import { readingsOf, sourcesOf, STDOUT, type Source } from './sources';

/** One round trip reads at most so many logs, for at most so long. */
const ROUND = { logs: 500, ms: 2000 };
/** A program may rewrite a file of its own anywhere, so a small one is read afresh once the run has ended. */
const SMALL_FILE_BYTES = 1024 * 1024;

interface Due {
  readonly run: RunStatus;
  readonly source: Source;
}

/** The metrics of an experiment at one moment. */
export interface LogMetrics {
  readonly readings: ReadingsByRun;
  /** What the user should know beside them. */
  readonly notices: readonly string[];
}

/** The metrics in an experiment's logs. Each byte is read once, where it lies, and what it held is kept offline. */
export class Logs {
  private readonly sources = new WeakMap<ExperimentInfo, readonly (readonly Source[])[]>();
  private readonly known = new Map<number, { parts: readonly unknown[]; readings: Readings }>();
  private scanner: Scanner | undefined;

  private constructor(
    private readonly cache: ScanCache,
    private readonly paths: (run: number) => RunPaths,
  ) {}

  static async open(experiment: { readonly folder: string; paths(run: number): RunPaths }): Promise<Logs> {
    return new Logs(await ScanCache.open(experiment.folder), (run) => experiment.paths(run));
  }

  /** Whether `read` has anything to ask the host. */
  needHost(status: ExperimentStatus): boolean {
    return this.due(status).next().done !== true;
  }

  /** Reads what is new in the logs. Returns false if `budgetMs` ran out first. */
  async read(
    status: ExperimentStatus,
    host: Host,
    { budgetMs = Infinity, signal }: { readonly budgetMs?: number; readonly signal?: AbortSignal } = {},
  ): Promise<boolean> {
    const deadline = Date.now() + budgetMs;
    const stack = [...this.due(status)].reverse();
    while (stack.length > 0) {
      this.scanner ??= await scannerFor(host);
      const round = stack.splice(-ROUND.logs).reverse();
      const requests = round.map((due) => this.requestFor(due, host));
      const results = await this.scanner(requests, Math.min(ROUND.ms, deadline - Date.now()), signal);
      round.forEach(({ run, source }, place) => {
        const result = results[place];
        const [known, ending] = [this.cache.get(source.key, run.id), result?.caughtUp ? endingOf(run) : null];
        if (!result || (result.scan === known?.scan && ending === known.ending)) return;
        // A permission may be mended, and a file server may show a run's last file only a minute later.
        const isLate =
          result.scan.offset === 0 &&
          run.state === 'succeeded' &&
          !isStream(source.file) &&
          status.info.mode === 'slurm';
        this.cache.set(
          source.key,
          run.id,
          { scan: result.scan, ending },
          result.scan.problem === null && !isLate,
        );
      });
      stack.push(...round.filter((_, place) => !results[place]?.caughtUp).reverse());
      await this.cache.save(stack.length > 0 || budgetMs < Infinity);
      if (Date.now() >= deadline) break;
    }
    return stack.length === 0;
  }

  /** As last read; it asks no host. */
  async metrics({ info, runs }: ExperimentStatus): Promise<LogMetrics> {
    const readings = new Map<number, Readings>();
    const trouble = new Map<string, number>();
    let unread = 0;
    const byProgram = this.sourcesFor(info);
    await yieldingForEach(byProgram.some(({ length }) => length > 0) ? runs : [], (run) => {
      const sources = byProgram[run.program] ?? [];
      if (run.replacedBy !== null || sources.length === 0) return;
      const scans = sources.map(({ key }) => this.cache.get(key, run.id)?.scan);
      readings.set(run.id, this.readingsFor(run.id, sources, scans));
      if (run.state !== 'running' && sources.some((source) => this.isDue(run, source))) unread++;
      for (const scan of scans) {
        const kind = scan?.problem ? scan.problem.replace(/[:,] .*[/\\].*/s, '') : scan?.crowded && CROWDED;
        if (kind && !trouble.has(kind)) trouble.set(kind, run.id);
      }
    });
    const notices = [...trouble].map(
      ([kind, run]) => `In the logs of run ${run}, and maybe others: ${kind}.`,
    );
    if (unread > 0) notices.push(`The metrics in the logs of ${plural(unread, 'run')} are still to be read.`);
    return { readings, notices };
  }

  private readingsFor(
    run: number,
    sources: readonly Source[],
    scans: readonly (Scan | undefined)[],
  ): Readings {
    const [known, parts] = [this.known.get(run), [sources, ...scans]];
    if (known?.parts.every((part, place) => part === parts[place])) return known.readings;
    const readings = readingsOf(sources, (source) => scans[sources.indexOf(source)]);
    this.known.set(run, { parts, readings });
    return readings;
  }

  private sourcesFor(info: ExperimentInfo): readonly (readonly Source[])[] {
    const sources =
      this.sources.get(info) ?? info.programs.map(({ command }) => sourcesOf(info.metrics, command !== null));
    this.sources.set(info, sources);
    return sources;
  }

  private *due({ info, runs }: ExperimentStatus): Generator<Due> {
    const byProgram = this.sourcesFor(info);
    for (const run of runs) {
      for (const source of byProgram[run.program] ?? []) if (this.isDue(run, source)) yield { run, source };
    }
  }

  private isDue(run: RunStatus, { key }: Source): boolean {
    if (run.replacedBy !== null || run.state === 'skipped') return false;
    const ending = endingOf(run);
    return ending === null ? run.state === 'running' : this.cache.get(key, run.id)?.ending !== ending;
  }

  private requestFor({ run, source: { file, key, rules } }: Due, host: Host): ScanRequest {
    const scan = this.cache.get(key, run.id)?.scan ?? UNREAD;
    const ended = isFinished(run.state);
    const afresh = ended && !isStream(file) && scan.offset < SMALL_FILE_BYTES;
    return {
      path: pathOfLog(file, this.paths(run.id), host.name),
      rules,
      known: afresh ? UNREAD : scan,
      ended,
    };
  }
}

const CROWDED = `there are more than ${LIMITS.names} names. The later ones are left out, unless a [metric] names them`;

export function pathOfLog(file: string, paths: RunPaths, host: string | null): string {
  if (isStream(file)) return paths[file];
  if (host !== null) return posix.resolve(paths.workFolder, file);
  return isAbsolute(file) ? file : join(paths.workFolder, file);
}

function isStream(file: string): file is 'stdout' | 'stderr' {
  return file === STDOUT || file === 'stderr';
}

/** A run that Slurm requeues may end twice, and differently. */
function endingOf({ state, metrics }: RunStatus): string | null {
  return isFinished(state) ? `${state} ${metrics?.wallSeconds ?? ''}` : null;
}

async function scannerFor(host: Host): Promise<Scanner> {
  if (host.name === null) return scanHere;
  const python = await findPython(host);
  if (python !== undefined) return scannerOn(host, python);
  throw new UserError(
    `${host.name} has no python3 on its PATH, which reading metrics from logs needs.`,
    'Load one in the set-up lines of the connection.',
  );
}
