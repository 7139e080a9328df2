import type { Config } from '../config';
import type { Shape } from '../format/shape';
import type { TomlDocument } from '../toml/document';
import type { TomlNode } from '../toml/tree';

export interface CheckOptions {
  /** Warn of whatever Gourd 1.2.1 itself would refuse. */
  readonly strict?: boolean;
  /** Runs go to an SSH host, so absolute paths name its files and are not checked here. */
  readonly remote?: boolean;
}

/** The file under check: a gourd.toml, or its input schema. */
export interface Subject {
  readonly document: TomlDocument;
  readonly format: Shape;
  /** The input tables of this file. */
  readonly inputs: readonly TomlNode[];
  /** The whole experiment, as far as it can be read. */
  readonly config: Config;
  readonly options: CheckOptions;
}

/** Users' text in a message: quoted, on one line, and cut short. */
export function quoted(text: string | number): string {
  const whole = String(text);
  const shown = whole.length > 120 ? `${whole.slice(0, 120)}…` : whole;
  return `"${shown.replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1))}"`;
}

/** "a, b and c". */
export function listed(words: readonly string[], conjunction = 'and'): string {
  return words.length < 2
    ? words.join('')
    : `${words.slice(0, -1).join(', ')} ${conjunction} ${words.at(-1) ?? ''}`;
}
