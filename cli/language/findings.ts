import { relative, resolve } from 'node:path';
import { positionsIn, type Position } from '../../core/text/lines';
import { plural } from '../../core/text/plural';
import type { Problem, Severity, Span } from '../../core/text/problem';
import type { Workspace } from '../../server/workspace';
import { printable } from '../output';

/** Lines and columns count from 1, and the end is exclusive. */
interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

/** A problem as `check --json` prints it. */
export interface Finding extends Location {
  readonly severity: Severity;
  readonly code: string;
  readonly message: string;
  readonly related?: readonly (Location & { readonly message: string })[];
}

/** `file` is named as the user named it; other files are named from the current folder. */
export function findingsOf(file: string, problems: readonly Problem[], workspace: Workspace): Finding[] {
  const indexes = new Map<string, (offset: number) => Position>();
  const locate = (span: Span, other?: string): Location => {
    const name = other === undefined || other === resolve(file) ? file : relative('.', other);
    const positionAt = indexes.get(name) ?? positionsIn(workspace.read(name)?.text ?? '');
    indexes.set(name, positionAt);
    const [start, end] = [positionAt(span.start), positionAt(span.end)];
    const [line, column] = [start.line + 1, start.character + 1];
    return { file: name, line, column, endLine: end.line + 1, endColumn: end.character + 1 };
  };
  return problems.map(({ span, severity, code, message, related }) => ({
    ...locate(span),
    severity,
    code,
    message,
    related: related?.map((place) => ({ ...locate(place.span, place.file), message: place.message })),
  }));
}

/**
 * One line a problem, in the form that compilers use and editors and CI services link. The text of the line
 * is not quoted, since it may hold a password.
 */
export function formatFindings(findings: readonly Finding[], fileCount: number): string {
  const lines = findings.flatMap(({ related = [], ...finding }) => [
    `${placeOf(finding)}: ${finding.severity}: ${finding.message} [${finding.code}]`,
    ...related.map((place) => `  ${placeOf(place)}: note: ${place.message}`),
  ]);
  const count = (severity: Severity) =>
    plural(findings.filter((finding) => finding.severity === severity).length, severity);
  const summary = findings.length === 0 ? 'No problems' : `${count('error')} and ${count('warning')}`;
  return [...lines.map(printable), `${summary} in ${plural(fileCount, 'file')}.`].join('\n');
}

function placeOf({ file, line, column }: Location): string {
  return `${file}:${line}:${column}`;
}
