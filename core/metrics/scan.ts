import type { Rules } from './grammar';
import type { Series } from './model';

/** How far one log has been read, and what it held. */
export interface Scan {
  /** The bytes before this have been read. */
  readonly offset: number;
  /** The last of those bytes, in base64. */
  readonly mark: string;
  /** The epoch that a line of its own last announced. */
  readonly epoch: number | null;
  readonly series: ReadonlyMap<string, Series>;
  /** What a pattern last found, where that was no number. */
  readonly texts: ReadonlyMap<string, string>;
  /** Whether it had more names than are kept. */
  readonly crowded: boolean;
  /** Why it cannot be read any further. */
  readonly problem: string | null;
}

export const UNREAD: Scan = {
  offset: 0,
  mark: '',
  epoch: null,
  series: new Map(),
  texts: new Map(),
  crowded: false,
  problem: null,
};

export interface ScanRequest {
  readonly path: string;
  readonly rules: Rules;
  readonly known: Scan;
  /** Nothing more will be written, so a last line without an end counts too. */
  readonly ended: boolean;
}

export interface ScanResult {
  /** `known` itself when there was nothing new. */
  readonly scan: Scan;
  /** False when the time was up first. */
  readonly caughtUp: boolean;
}

/** Reads the new parts of logs where they lie. It answers at least the first request, and more while time lasts. */
export type Scanner = (
  requests: readonly ScanRequest[],
  budgetMs: number,
  signal?: AbortSignal,
) => Promise<ScanResult[]>;
