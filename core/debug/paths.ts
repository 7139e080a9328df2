// Between the workspace's paths, which the editor sees, and those under which the host has the same files.
import { existsSync, realpathSync } from 'node:fs';
import nodePath, { posix } from 'node:path';
import type { Greeting } from './protocol';
import type { Stage } from './stage';

/** Far above the numbers that an adapter gives to sources of its own. */
const FIRST_REFERENCE = 1_000_000;

export class SourcePaths {
  private readonly there: typeof posix;
  private readonly roots: readonly string[];
  /** Files that only the host has, such as a library's. The editor asks for their text by number. */
  private readonly foreign: string[] = [];

  constructor(
    private readonly stage: Pick<Stage, 'project' | 'roots'> & {
      readonly host: { readonly name: string | null };
    },
    private readonly greeting: Pick<Greeting, 'adapter' | 'real'>,
  ) {
    this.there = stage.host.name === null ? nodePath : posix;
    this.roots = stage.roots.flatMap((root) => [root, greeting.real[root] ?? root]);
  }

  /** The host's file that a reference of ours stands for. */
  fileOf(reference: unknown): string | undefined {
    return typeof reference === 'number' ? this.foreign[reference - FIRST_REFERENCE] : undefined;
  }

  toHost<T>(message: T): T {
    return withSources(message, ({ sourceReference, ...source }) => {
      const foreign = this.fileOf(sourceReference);
      if (foreign !== undefined) return { ...source, path: foreign };
      const { project } = this.stage;
      // The editor may have reached the project through a link.
      const parts =
        partsUnder(nodePath, project, source.path) ?? partsUnder(nodePath, real(project), real(source.path));
      // gdb finds a file by the end of its path, wherever it was compiled.
      const root = this.greeting.adapter === 'gdb' ? '' : (this.roots[0] ?? '');
      return { ...source, sourceReference, path: parts ? this.there.join(root, ...parts) : source.path };
    });
  }

  toEditor<T>(message: T): T {
    return withSources(this.withTracebacks(message), (source) => {
      const path = this.pathHere(source.path);
      if (path !== undefined) return { ...source, path, sourceReference: undefined };
      if (this.stage.host.name === null || source.sourceReference || !posix.isAbsolute(source.path))
        return source;
      if (!this.foreign.includes(source.path)) this.foreign.push(source.path);
      return { ...source, sourceReference: FIRST_REFERENCE + this.foreign.indexOf(source.path) };
    });
  }

  /** The editor makes links of the paths in the console, and under an exception. */
  private withTracebacks<T>(message: T): T {
    const here = `File "${this.stage.project}${nodePath.sep}`;
    const mend = (text: string) =>
      this.roots.reduce(
        (result, root) => result.replaceAll(`File "${root}${this.there.sep}`, () => here),
        text,
      );
    return revised(message, (key, text) =>
      ['output', 'stackTrace'].includes(key) && typeof text === 'string' ? mend(text) : text,
    );
  }

  private pathHere(path: string): string | undefined {
    const { project } = this.stage;
    const candidates = this.roots.map((root) => partsUnder(this.there, root, path));
    if (this.greeting.adapter === 'gdb' && !path.startsWith('/usr/')) {
      if (partsUnder(nodePath, project, path) && existsSync(path)) return path;
      const parts = path.split('/').filter(Boolean);
      candidates.push(...parts.map((_, start) => parts.slice(start)));
    }
    return candidates.flatMap((parts) => (parts ? nodePath.join(project, ...parts) : [])).find(existsSync);
  }
}

interface Source {
  readonly path: string;
  readonly sourceReference?: unknown;
}

/** A copy in which each `source` with a path is changed, however deep. */
function withSources<T>(value: T, change: (source: Source) => object): T {
  const isSource = (one: unknown): one is Source =>
    typeof one === 'object' && one !== null && 'path' in one && typeof one.path === 'string';
  return revised(value, (key, inner) => (key === 'source' && isSource(inner) ? change(inner) : inner));
}

function revised<T>(value: T, revise: (key: string, inner: unknown) => unknown): T {
  return JSON.parse(JSON.stringify(value), revise) as T;
}

function real(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}

function partsUnder(rules: typeof posix, folder: string, path: string): string[] | undefined {
  const relative = rules.relative(folder, path);
  const parts = relative.split(rules.sep);
  return rules.isAbsolute(path) && parts[0] !== '..' && !rules.isAbsolute(relative) ? parts : undefined;
}
