// A folder of configuration files in memory, and the languages that read them.
import { positionsIn } from '../../../core/text/lines';
import type { Problem } from '../../../core/text/problem';
import type { Document, Language } from '../../../server/language';
import { SLURM_LANGUAGES } from '../../../server/slurm-conf/languages';
import type { Workspace } from '../../../server/workspace';

export type Files = Readonly<Record<string, string>>;

export const ROOT = '/cluster/etc';

export class Folder implements Workspace {
  readonly settings;
  private readonly documents = new Map<string, Document>();

  constructor(files: Files, slurmVersion = '22.05') {
    this.settings = { slurmVersion, strict: false, remote: false };
    for (const [name, text] of Object.entries(files)) this.write(name, text);
  }

  write(name: string, text: string): void {
    const path = `${ROOT}/${name}`;
    const hasMark = text.startsWith('\ufeff');
    this.documents.set(path, {
      path,
      text: text.slice(hasMark ? 1 : 0),
      encoding: hasMark ? 'utf-8-bom' : 'utf-8',
    });
  }

  read(path: string): Document | undefined {
    return this.documents.get(path);
  }

  dependOn(): void {}

  open(name: string): { document: Document; language: Language } {
    const document = this.read(`${ROOT}/${name}`);
    if (!document) throw new Error(`There is no ${name}.`);
    const language =
      SLURM_LANGUAGES.find((candidate) => candidate.matches(document.path)) ??
      SLURM_LANGUAGES.find((candidate) => candidate.recognises?.(document, this)) ??
      SLURM_LANGUAGES.at(-1)!;
    return { document, language };
  }

  check(name: string): (Problem & { line: number; text: string })[] {
    const { document, language } = this.open(name);
    const positionOf = positionsIn(document.text);
    return (language.check(document, this) as Problem[])
      .toSorted((a, b) => a.span.start - b.span.start)
      .map((problem) => ({
        ...problem,
        line: positionOf(problem.span.start).line + 1,
        text: document.text.slice(problem.span.start, problem.span.end),
      }));
  }
}

export { applyEdits } from '../../../core/text/edits';
