import type { Selection } from '../../../core/slurm/cluster/model';
import type { KnownJob } from '../../../core/slurm/cluster/job-files';

/** A line of a tree, described without the editor. */
export interface Row {
  /** Unique among its siblings, and the same from poll to poll. */
  readonly key: string;
  readonly label: string;
  /** A function for a text that changes with the time. */
  readonly description?: string | ((now: number) => string);
  readonly icon?: Icon;
  /** Plain text, so that no job's name can become a link. */
  readonly tooltip?: (now: number) => string;
  /** What heads the tooltip. It is read when that opens. */
  readonly lastLine?: () => Promise<string | undefined>;
  /** The commands that its context menu offers, without `trellis.`. */
  readonly commands?: readonly string[];
  /** The command that a click runs, without `trellis.`. */
  readonly click?: string;
  readonly selection?: Selection;
  /** The job whose files it leads to; for an array, one of its tasks. */
  readonly job?: KnownJob;
  readonly children?: () => Rows | Promise<Rows>;
  readonly expanded?: boolean;
  readonly onToggle?: (isOpen: boolean) => void;
}

/** A list whose rows are made only when they are shown. An array is one. */
export interface Rows {
  readonly length: number;
  slice(start: number, end: number): Row[];
  /** Rows that stay in sight below the others, however many those are. */
  readonly footer?: readonly Row[];
}

export type Icon = readonly [codicon: string, color?: string];

/** A list grows by this many rows at a time. */
export const PAGE_ROWS = 200;

export const GREEN = 'charts.green';
export const BLUE = 'charts.blue';
export const WARNING = 'list.warningForeground';
export const ERROR = 'list.errorForeground';
export const MUTED = 'disabledForeground';

export function rowsOf<T>(items: readonly T[], toRow: (item: T) => Row): Rows {
  return { length: items.length, slice: (start, end) => items.slice(start, end).map((item) => toRow(item)) };
}

export function withFooter(rows: Rows, footer: readonly Row[]): Rows {
  return { length: rows.length, slice: (start, end) => rows.slice(start, end), footer };
}

export function withHeader(header: readonly Row[], rows: Rows): Rows {
  const { length } = header;
  const slice = (start: number, end: number) => [
    ...header.slice(start, end),
    ...rows.slice(Math.max(0, start - length), Math.max(0, end - length)),
  ];
  return { length: length + rows.length, slice, footer: rows.footer };
}

/** The parts of a description, leaving out the empty ones. */
export function joinParts(...parts: (string | false | null | undefined)[]): string {
  return parts.filter(Boolean).join(' · ');
}

/** The lines of a tooltip: a heading, then the facts that have a value. */
export function factLines(heading: string, facts: Record<string, string | false | null | undefined>): string {
  const lines = Object.entries(facts).flatMap(([name, value]) => (value ? [`${name}: ${value}`] : []));
  return [heading, ...lines].join('\n');
}

/** Other people's text, on one line. */
export function oneLine(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

/** The rows that a command was invoked on: all selected ones if it came from a context menu. */
export function rowsIn([clicked, selected]: readonly unknown[]): Row[] {
  const items: unknown[] = Array.isArray(selected) && selected.includes(clicked) ? selected : [clicked];
  return items.flatMap((item) =>
    typeof item === 'object' && item && 'row' in item ? [item.row as Row] : [],
  );
}
