import type { Edit, Problem, Rule, Span } from '../core/text/problem';
import type { Document, Workspace } from './workspace';

export type { Document };

/**
 * One kind of file. A language takes text and offsets and returns plain values; only `server/lsp/` knows
 * the protocol, so `trellis check` runs the same code without it.
 */
export interface Language {
  /** The editor's language id. */
  readonly id: string;
  /** Every code that `check` can give. */
  readonly rules: readonly Rule[];
  /** Whether a file is of this language, for callers that have no language id. */
  matches(path: string): boolean;
  /** Whether a file is of this language although its name does not say so, as a shell script with `#SBATCH`. */
  recognises?(document: Document, workspace: Workspace): boolean;
  /** A problem whose code ends in `/encoding` gets a fix that saves a marked or UTF-16 file as UTF-8. */
  check(document: Document, workspace: Workspace): Answer<Problem[]>;
  /** The absolute paths of the files that this one includes, at any depth. `trellis check` checks them too. */
  includedFiles?(document: Document, workspace: Workspace): string[];
  complete?(document: Document, offset: number, workspace: Workspace): Answer<Completion[]>;
  hover?(document: Document, offset: number, workspace: Workspace): Answer<Hover | undefined>;
  outline?(document: Document): OutlineItem[];
  foldingRanges?(document: Document): Span[];
  /** Changes only the layout. */
  format?(document: Document): Edit[];
  links?(document: Document, workspace: Workspace): Answer<Link[]>;
  definition?(document: Document, offset: number, workspace: Workspace): Answer<Place[]>;
  references?(document: Document, offset: number, workspace: Workspace): Answer<Reference[]>;
  /** The span that a rename at `offset` would replace, if anything there can be renamed. */
  prepareRename?(document: Document, offset: number, workspace: Workspace): Answer<Span | undefined>;
  /** Throws a UserError for a name that cannot be used. */
  rename?(document: Document, offset: number, name: string, workspace: Workspace): Answer<FileEdit[]>;
  inlayHints?(document: Document, workspace: Workspace): Answer<InlayHint[]>;
  codeLenses?(document: Document, workspace: Workspace): Answer<CodeLens[]>;
}

export type Answer<T> = T | Promise<T>;

export interface Place {
  readonly path: string;
  readonly span: Span;
}

export interface Reference extends Place {
  readonly isDeclaration: boolean;
}

export interface FileEdit extends Edit {
  readonly path: string;
}

export interface Completion {
  readonly label: string;
  readonly kind: 'key' | 'table' | 'value' | 'name' | 'file' | 'folder' | 'snippet';
  /** What the completion replaces. */
  readonly span: Span;
  /** In snippet syntax; the label, as plain text, when absent. */
  readonly snippet?: string;
  readonly detail?: string;
  /** Markdown. */
  readonly documentation?: string;
  /** Open the list again after inserting, as after a key whose values are known. */
  readonly retrigger?: boolean;
}

export interface Hover {
  readonly span: Span;
  readonly markdown: string;
}

export interface OutlineItem {
  readonly name: string;
  readonly kind: 'section' | 'record' | 'key';
  readonly detail?: string;
  readonly span: Span;
  readonly nameSpan: Span;
  readonly children?: readonly OutlineItem[];
}

export interface Link {
  readonly span: Span;
  /** An absolute path or a URL. */
  readonly target: string;
}

export interface InlayHint {
  readonly offset: number;
  readonly label: string;
  readonly tooltip?: string;
}

export interface CodeLens {
  readonly span: Span;
  readonly title: string;
  /** An editor command, which gets the document's URI as its argument. */
  readonly command: string;
}
