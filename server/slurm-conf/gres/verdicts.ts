import type { Severity } from '../../../core/text/problem';
import { listed, type Finding } from '../findings';
import type { Code } from '../rules';
import type { NodeGres } from '../slurm/node-gres';
import { valueOf, type Location } from '../syntax/parse';
import type { NodeGroup, Setup } from './setup';

/** What follows for the nodes, each with its severity and its sentence. */
const EFFECTS = {
  stops: ['error', (nodes: string) => `slurmd will not start on ${nodes}.`],
  drains: ['error', (nodes: string) => `${nodes} will be drained.`],
  logs: ['warning', (nodes: string) => `Slurm complains of it in the log for ${nodes}.`],
  doubts: ['warning', (nodes: string) => `That is a fault only if this file is also installed on ${nodes}.`],
  passes: ['warning', (nodes: string) => `This concerns ${nodes}.`],
} as const satisfies Record<string, readonly [Severity, (nodes: string) => string]>;

/** A finding for one group of nodes. */
export interface Verdict extends Pick<Finding, 'at' | 'fix' | 'other'> {
  readonly code: Code;
  readonly cause: string;
  readonly effect: keyof typeof EFFECTS;
  /** The item of `Gres=` that gres.conf disagrees with. An error is shown there too. */
  readonly against?: NodeGres;
}

/** Joins equal verdicts of different groups into one finding that names all their nodes. */
export class Verdicts {
  private readonly byPlace = new Map<string, { verdict: Verdict; names: string[]; isGeneral: boolean }>();

  constructor(private readonly setup: Setup) {}

  add(verdict: Verdict, { names }: NodeGroup): void {
    const { against, effect, at } = verdict;
    if (!against) {
      this.note(verdict, names);
      return;
    }
    const mirror = { at, message: 'In gres.conf.' };
    for (const name of names) {
      const pair = this.setup.cluster?.nodes.get(name)?.fields.get('gres');
      const item = pair && valueOf(pair, against.item.offset, against.item.offset + against.item.text.length);
      this.note({ ...verdict, other: verdict.other ?? (item && { at: item, message: 'In slurm.conf.' }) }, [
        name,
      ]);
      if (item && EFFECTS[effect][0] === 'error')
        this.note({ ...verdict, at: item, fix: undefined, other: mirror }, [name]);
    }
  }

  findings(): Finding[] {
    return [...this.byPlace.values()].map(({ verdict, names, isGeneral }) => {
      const { code, cause, effect, at, fix, other } = verdict;
      const [severity, sentence] = EFFECTS[effect];
      const message = `${cause} ${sentence(isGeneral ? 'any node that reads this file' : listed(names))}`;
      return { code, severity, message, at, fix, other };
    });
  }

  private note(verdict: Verdict, names: readonly string[]): void {
    const key = `${placeOf(verdict.at)} ${verdict.effect} ${verdict.cause}`;
    const entry = this.byPlace.get(key) ?? { verdict, names: [], isGeneral: false };
    this.byPlace.set(key, entry);
    entry.isGeneral ||= names.length === 0;
    for (const name of names) entry.names.push(name);
  }
}

function placeOf({ document, start }: Location): string {
  return `${document.path}:${start}`;
}
