import { RunSet } from '../store/run-set';

/** What one look at the host shows of the runs that have no outcome yet. It is never stored. */
export class Observation {
  readonly sightings = new Map<number, Sighting>();
  /** By batch, the runs that it ended without starting. */
  readonly unstarted = new Map<string, RunSet>();
  readonly notices: string[] = [];
  /** When the queue that this rests on was read, if one was. */
  queueAskedAt?: number;

  addUnstarted(tag: string, id: number): void {
    this.unstarted.set(tag, (this.unstarted.get(tag) ?? new RunSet()).add(id));
  }
}

export interface Sighting {
  readonly state: 'pending' | 'running';
  readonly reason: string | null;
  /** Whether waiting will not help. */
  readonly isStuck?: boolean;
  /** The array task that has it, if that is not the one that it was dealt to. */
  readonly task?: number;
}

export const RUNNING: Sighting = { state: 'running', reason: null };

/** The last lines of a log, to quote in a message. */
export function lastWords(log: Buffer | undefined): string {
  return (log?.toString() ?? '').trim().split('\n').slice(-3).join(' ').slice(-500);
}

export const LOG_TAIL = { offset: -4096 } as const;
