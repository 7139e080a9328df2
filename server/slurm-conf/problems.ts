import { basename } from 'node:path';
import { plural } from '../../core/text/plural';
import type { Problem } from '../../core/text/problem';
import type { Document } from '../language';
import { silencesOf } from '../silence';
import type { Config } from './config';
import { error, warning, type Finding } from './findings';
import { MAX_PROBLEMS } from './limits';
import { statementAt } from './syntax/find';
import { keyOf, type Statement } from './syntax/parse';
import { hasHole } from './syntax/template';

/** What a configuration's findings mean for one of its files. */
export function problemsIn(
  document: Document,
  config: Pick<Config, 'inclusions'>,
  found: readonly Finding[],
): Problem[] {
  const findings = found.filter(stands);
  const own = capped(findings.filter(({ at }) => at.document === document));
  const all = [...own, ...continuedRecords(document, own), ...faultyIncludes(document, config, findings)];
  // A file that is included twice, or a DEFAULT line, can give the same finding again.
  const unique = new Map(all.map((finding) => [`${finding.at.start} ${finding.message}`, finding]));
  return [...unique.values()].map(toProblem);
}

/** Nothing is claimed of a placeholder, and what is silenced is not echoed on another line. */
function stands({ code, at }: Finding): boolean {
  const isAboutFile = code === 'slurm/limit' || code === 'slurm/encoding';
  return (isAboutFile || !hasHole(at)) && !silencesOf(at.document).covers(code, at.start);
}

function toProblem({ code, severity, message, at, fix, other }: Finding): Problem {
  const file = other?.at.document === at.document ? undefined : other?.at.document.path;
  return {
    code,
    severity,
    message,
    span: { start: at.start, end: at.end },
    ...(fix && { fixes: [fix] }),
    ...(other && {
      related: [{ file, span: { start: other.at.start, end: other.at.end }, message: other.message }],
    }),
  };
}

function capped(findings: readonly Finding[]): readonly Finding[] {
  if (findings.length <= MAX_PROBLEMS) return findings;
  const rank = (finding: Finding) => (finding.code === 'slurm/limit' ? 2 : Number(isError(finding)));
  const sorted = findings.toSorted((a, b) => rank(b) - rank(a));
  const message = `${plural(findings.length - MAX_PROBLEMS, 'further problem')} not shown; this is the first.`;
  const rest = sorted
    .slice(MAX_PROBLEMS, MAX_PROBLEMS + 1)
    .map(({ at }) => warning('slurm/limit', at, message));
  return [...sorted.slice(0, MAX_PROBLEMS), ...rest];
}

/** Slurm's log names the first line of a continued record, so someone who comes from the log is led on. */
function continuedRecords(document: Document, findings: readonly Finding[]): Finding[] {
  const worst = new Map<Statement, Finding>();
  for (const finding of findings.toSorted((a, b) => a.at.start - b.at.start)) {
    const statement = statementAt(document, finding.at.start);
    if (statement?.firstBreak === undefined) continue;
    const known = worst.get(statement);
    if (!known || (isError(finding) && !isError(known))) worst.set(statement, finding);
  }
  return [...worst].flatMap(([{ pairs, firstBreak = 0 }, { at, severity, message }]) => {
    if (!pairs[0] || at.start < firstBreak) return [];
    const text = 'This line is continued, and has a problem further down.';
    return [
      {
        code: 'slurm/continued-record',
        severity,
        message: text,
        at: keyOf(pairs[0]),
        other: { at, message },
      },
    ];
  });
}

/** An included file may not be open, so its errors also show at the line that includes it. */
function faultyIncludes(
  document: Document,
  { inclusions }: Pick<Config, 'inclusions'>,
  findings: readonly Finding[],
): Finding[] {
  if (inclusions.length === 0) return [];
  const firstErrors = new Map(
    findings
      .filter(isError)
      .reverse()
      .map((finding) => [finding.at.document, finding]),
  );
  // An inclusion is listed before those inside it, so going backwards carries errors up the chain.
  return inclusions.toReversed().flatMap(({ at, document: included }) => {
    const first = firstErrors.get(included);
    if (!first) return [];
    if (!firstErrors.has(at.document)) firstErrors.set(at.document, first);
    if (at.document !== document) return [];
    const message = `${basename(first.at.document.path)} has an error: ${first.message}`;
    return [error('slurm/include', at, message, { other: { at: first.at, message: 'The error is here.' } })];
  });
}

function isError({ severity }: Finding): boolean {
  return severity === 'error';
}
