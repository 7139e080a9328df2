import { appendFile } from 'node:fs/promises';
import { join } from 'node:path';
import { z } from 'zod';
import { messageOf } from '../../errors';
import { explainWriteError } from '../../hosts/files';
import { localHost } from '../../hosts/local';
import { yieldingForEach, yieldingMap } from '../../yielding';
import { RUN_STATES, type RunState } from '../model';
import { figuresOf, metricsOf, type Outcome, type OutcomeDetails } from './outcome';
import { isListOf, isNumber, isObject, isText, listOf } from './bulk';
import { parseLine, readOn, splitLines } from './lines';

const ROWS_A_LINE = 1000;

type OutcomeRow = [
  id: number,
  state: RunState,
  reason: string | null,
  exitCode: number | null,
  signal: string | null,
  machine: number,
  provisionalSince: number | null,
  figures: number[],
  details?: OutcomeDetails,
];

const afterscriptSchema = z.object({
  output: z.string().nullable(),
  error: z.string().nullable(),
  /** The script's size and time. One that failed is tried again once it has been changed. */
  stamp: z.string(),
  /** What it was computed from. It holds only while that stays the same. */
  source: z.string().default(''),
});
export type AfterscriptResult = z.infer<typeof afterscriptSchema>;

const progressSchema = z.object({ tag: z.string(), offset: z.int(), running: z.array(z.int()) });
/** How far a local pool's journal has been read, and which runs were going at that point. */
export type JournalProgress = z.infer<typeof progressSchema>;

const lineSchema = z.object({
  machines: z.array(z.object({ hostname: z.string(), processor: z.string() })).default([]),
  outcomes: listOf(isOutcomeRow).default([]),
  reopened: z.array(z.int()).default([]),
  afterscripts: z.array(z.tuple([z.int(), afterscriptSchema])).default([]),
  progress: progressSchema.optional(),
});
type Line = z.input<typeof lineSchema>;

/**
 * `findings.jsonl`: what has been learnt about the runs, so that none is read twice and all can be seen
 * offline. It is a cache that any process may append to without a lock; a line that is lost is learnt again.
 */
export class Cache {
  readonly outcomes = new Map<number, Outcome>();
  /** The runs whose outcome may still change. */
  readonly provisional = new Set<number>();
  readonly afterscripts = new Map<number, AfterscriptResult>();
  readonly progress = new Map<string, JournalProgress>();
  /** Why the last lines could not be kept. They still hold in memory. */
  writeFailure: string | null = null;
  private readonly path: string | null;
  private offset = 0;
  /** Marks this object's own lines, which it need not read back. */
  private readonly writer = Math.random().toString(36).slice(2);

  /** Without a folder it lasts only as long as this object. */
  constructor(folder: string | null) {
    this.path = folder && join(folder, 'findings.jsonl');
  }

  /** Takes in what other processes have added. */
  async sync(): Promise<void> {
    if (this.path === null) return;
    const own = `{"writer":"${this.writer}"`;
    let { offset } = this;
    for await (const data of readOn(localHost, this.path, offset)) {
      await yieldingForEach(splitLines(data), (line) => {
        if (!line.startsWith(own)) this.absorb(lineSchema.safeParse(parseLine(line)).data);
      });
      // Two calls may overlap, and then both read the same lines.
      offset += data.length;
      this.offset = Math.max(this.offset, offset);
    }
  }

  async addOutcomes(outcomes: ReadonlyMap<number, Outcome>, progress?: JournalProgress): Promise<void> {
    const entries = [...outcomes];
    if (this.path === null) return yieldingForEach(entries, ([id, outcome]) => this.setOutcome(id, outcome));
    const length = Math.ceil(entries.length / ROWS_A_LINE);
    const lines = await yieldingMap(Array.from({ length }), (_, index) => {
      const part = entries.slice(index * ROWS_A_LINE, (index + 1) * ROWS_A_LINE);
      for (const [id, outcome] of part) this.setOutcome(id, outcome);
      return this.format(outcomesLine(part));
    });
    if (progress) {
      this.progress.set(progress.tag, progress);
      lines.push(this.format({ progress }));
    }
    await this.append(lines);
  }

  /** Withdraws provisional outcomes, for runs that turn out to be going again. */
  async reopen(ids: number[]): Promise<void> {
    if (ids.length > 0) await this.add({ reopened: ids });
  }

  addAfterscripts(afterscripts: [id: number, result: AfterscriptResult][]): Promise<void> {
    return this.add({ afterscripts });
  }

  private add(line: Line): Promise<void> {
    this.absorb(lineSchema.parse(line));
    return this.append([this.format(line)]);
  }

  private absorb(line: z.output<typeof lineSchema> | undefined): void {
    if (!line) return;
    for (const row of line.outcomes) {
      const [id, state, reason, exitCode, signal, machineIndex, provisionalSince, list, details] = row;
      const machine = line.machines[machineIndex] ?? null;
      const outcome = {
        state,
        reason,
        exitCode,
        signal,
        metrics: metricsOf(list),
        machine,
        provisionalSince,
      };
      this.setOutcome(id, details ? { ...outcome, details } : outcome);
    }
    for (const id of line.reopened) this.setOutcome(id, null);
    for (const [id, result] of line.afterscripts) this.afterscripts.set(id, result);
    const { progress } = line;
    if (progress && progress.offset >= (this.progress.get(progress.tag)?.offset ?? 0)) {
      this.progress.set(progress.tag, progress);
    }
  }

  /** Result files are the truth: nothing inferred replaces what was read from one. */
  private setOutcome(id: number, outcome: Outcome | null): void {
    if (this.outcomes.get(id)?.metrics) return;
    if (outcome) this.outcomes.set(id, outcome);
    else this.outcomes.delete(id);
    if (typeof outcome?.provisionalSince === 'number') this.provisional.add(id);
    else this.provisional.delete(id);
  }

  /** The leading line break closes a line that an earlier writer left torn. */
  private format(line: Line): string {
    return `\n${JSON.stringify({ writer: this.writer, ...line })}\n`;
  }

  private async append(lines: readonly string[]): Promise<void> {
    if (this.path === null) return;
    try {
      for (const line of lines) await appendFile(this.path, line);
      if (lines.length > 0) this.writeFailure = null;
    } catch (error) {
      this.writeFailure = messageOf(explainWriteError(error, this.path));
    }
  }
}

function outcomesLine(entries: readonly (readonly [number, Outcome])[]): Line {
  const machines: NonNullable<Outcome['machine']>[] = [];
  const indexOf = (machine: Outcome['machine']) => {
    if (!machine) return -1;
    const known = machines.findIndex(
      (m) => m.hostname === machine.hostname && m.processor === machine.processor,
    );
    return known < 0 ? machines.push(machine) - 1 : known;
  };
  return {
    machines,
    outcomes: entries.map(([id, outcome]) => {
      const { state, reason, exitCode, signal, machine, provisionalSince: since, metrics, details } = outcome;
      const row: OutcomeRow = [
        id,
        state,
        reason,
        exitCode,
        signal,
        indexOf(machine),
        since,
        figuresOf(metrics),
      ];
      if (details) row[8] = details;
      return row;
    }),
  };
}

function isOutcomeRow(row: unknown): row is OutcomeRow {
  if (!Array.isArray(row)) return false;
  const [id, state, reason, exitCode, signal, machine, since, figures, details] = row as unknown[];
  return (
    isNumber(id) &&
    RUN_STATES.includes(state as RunState) &&
    (reason === null || isText(reason)) &&
    (exitCode === null || isNumber(exitCode)) &&
    (signal === null || isText(signal)) &&
    isNumber(machine) &&
    (since === null || isNumber(since)) &&
    isListOf(figures, isNumber) &&
    (details === undefined || isDetails(details))
  );
}

function isDetails(details: unknown): details is OutcomeDetails {
  if (!isObject(details)) return false;
  const { restarts = 0, changed = [], task = 0 } = details;
  return isNumber(restarts) && isListOf(changed, isText) && isNumber(task);
}
