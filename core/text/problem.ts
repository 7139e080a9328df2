/** A stretch of a text, in UTF-16 offsets; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Edit {
  readonly span: Span;
  readonly text: string;
}

export interface Fix {
  readonly title: string;
  readonly edits: readonly Edit[];
}

/** Another place that explains a problem; in the same file unless `file` says otherwise. */
export interface RelatedPlace {
  readonly file?: string;
  readonly span: Span;
  readonly message: string;
}

export type Severity = 'error' | 'warning' | 'info' | 'hint';

export interface Problem {
  /** Stable across releases, such as `gourd/unknown-key`. */
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
  readonly span: Span;
  readonly fixes?: readonly Fix[];
  readonly related?: readonly RelatedPlace[];
}

/** A diagnostic code with its entry in the generated reference. */
export interface Rule {
  readonly code: string;
  readonly severity: Severity;
  readonly explanation: string;
}
