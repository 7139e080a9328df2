import type { Problem, Severity } from '../../core/text/problem';
import { checkDocument } from '../check';
import type { Session, Subject } from './session';

/** An editor gets at most this many problems a file, the gravest first. `trellis check` prints them all. */
export const MAX_PUBLISHED_PROBLEMS = 1000;

const GRAVITY: readonly Severity[] = ['error', 'warning', 'info', 'hint'];

/** Checks documents once typing pauses, and publishes only results that are still current. */
export class Diagnostics {
  /** Each document's latest request for a check; the result of any earlier one is dropped. */
  private readonly latest = new Map<string, { timer?: NodeJS.Timeout }>();
  private readonly published = new Map<string, { subject: Subject; problems: readonly Problem[] }>();

  constructor(private readonly session: Session) {}

  schedule(uri: string, delayMs = this.session.settings.debounceMs): void {
    clearTimeout(this.latest.get(uri)?.timer);
    const request: { timer?: NodeJS.Timeout } = {};
    this.latest.set(uri, request);
    const run = () => void this.check(uri, request).catch(this.session.logFault);
    // Even with no delay, edits that have already arrived are applied first.
    if (delayMs === 0) setImmediate(run);
    else request.timer = setTimeout(run, delayMs);
  }

  /** The problems of the text as it is now, even if they have not been published yet. */
  async problemsOf({ uri, language, document, workspace }: Subject): Promise<readonly Problem[]> {
    const published = this.published.get(uri);
    if (published?.subject.document === document) return published.problems;
    return checkDocument(language, document, workspace, this.session.logFault);
  }

  close(uri: string): void {
    clearTimeout(this.latest.get(uri)?.timer);
    this.latest.delete(uri);
    this.withdraw(uri);
  }

  private async check(uri: string, request: object): Promise<void> {
    const isCurrent = () => this.latest.get(uri) === request;
    if (!isCurrent()) return;
    const subject = await this.session.subjectOf(uri);
    if (!isCurrent()) return;
    if (!subject) {
      this.withdraw(uri);
      return;
    }
    const { language, document, workspace, version, convert } = subject;
    const problems = gravest(await checkDocument(language, document, workspace, this.session.logFault));
    if (!isCurrent()) return;
    this.published.set(uri, { subject, problems });
    const diagnostics = problems.map((problem) => convert.diagnostic(problem));
    await this.session.connection.sendDiagnostics({ uri, version, diagnostics });
  }

  private withdraw(uri: string): void {
    if (!this.published.delete(uri)) return;
    const { connection, files, logFault } = this.session;
    connection
      .sendDiagnostics({ uri, version: files.buffers.get(uri)?.version, diagnostics: [] })
      .catch(logFault);
  }
}

function gravest(problems: readonly Problem[]): readonly Problem[] {
  if (problems.length <= MAX_PUBLISHED_PROBLEMS) return problems;
  return problems
    .toSorted((a, b) => GRAVITY.indexOf(a.severity) - GRAVITY.indexOf(b.severity))
    .slice(0, MAX_PUBLISHED_PROBLEMS);
}
