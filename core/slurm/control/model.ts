import type { Selection } from '../cluster/model';
import type { Changed } from '../cluster/reader';
import type { Release } from '../releases';

export type Entity = Selection['entity'] | 'controller';

/** The least standing that Slurm asks for. `owner` is a job's owner, or whoever may manage its account. */
export type Privilege = 'anyone' | 'owner' | 'coordinator' | 'operator' | 'administrator';

/** What is true of an item now; an action names the traits for which it makes sense. */
export type Trait =
  | 'pending'
  | 'held'
  | 'holdable'
  | 'running'
  | 'suspended'
  | 'unfinished'
  | 'batch'
  | 'requeueable'
  | 'pending-tasks'
  | 'numbered-step'
  | 'in-service'
  | 'out-of-service'
  | 'rebooting';

/** Something that not every user or release has. */
export interface Restricted {
  readonly privilege?: Privilege;
  readonly addedIn?: Release;
  readonly removedIn?: Release;
}

export interface Action extends Restricted {
  readonly entity: Entity;
  /** Its word in `trellis control`. */
  readonly verb: string;
  /** As in the command palette. */
  readonly title: string;
  readonly privilege: Privilege;
  /**
   * The words to run. `{list}` is the targets with commas, `{words}` a word for each, and `{one}` a command
   * for each. `{Key}` is a field's value, and `{fields}` all other fields as `Key=value`.
   */
  readonly command: string;
  readonly fields?: readonly Field[];
  /** It is offered for items with this trait; for all if absent. */
  readonly when?: Trait;
  /** What may be lost. Such an action shows its command and asks first. */
  readonly danger?: string;
  /** Its target is a name that does not exist yet. */
  readonly creates?: true;
  /** It changes nothing, and prints a line, a document, or a secret that must never be logged. */
  readonly shows?: 'line' | 'document' | 'secret';
  /** For one that waits longer than a command may. */
  readonly timeoutMs?: number;
  readonly changes?: Changed;
  /** Slurm misreads `7_3` here, and needs the task's own number. */
  readonly needsRawIds?: true;
}

export type FieldKind =
  | 'text'
  | 'count'
  | 'integer'
  | 'range'
  | 'memory'
  | 'limit'
  | 'duration'
  | 'moment'
  | 'hostlist'
  | 'dependency'
  | 'signal'
  | 'debug-flag'
  | 'choice'
  | 'flag'
  | 'partition'
  | 'account'
  | 'qos'
  | 'reservation';

export interface Field extends Restricted {
  /** As scontrol spells it. */
  readonly key: string;
  readonly kind: FieldKind;
  readonly help: string;
  /** Other spellings that the command line takes. */
  readonly aliases?: readonly string[];
  /** All values for the kind `choice`; suggestions for the others. */
  readonly choices?: readonly Choice[];
  /** A `required` field must have a value; one that is `asked` is prompted for and may be skipped. */
  readonly need?: 'required' | 'asked';
  readonly default?: string;
  /** An empty value clears it. */
  readonly clearable?: true;
  /** It takes `+=` and `-=` as well as `=`. Slurm wants `=+` and `=-` instead for one that is `signed`. */
  readonly adjustable?: true | 'signed';
  readonly adjustableFrom?: Release;
  /** Its value is kept out of the log. */
  readonly isSecret?: true;
  /** Its value is several words, with spaces between them. */
  readonly isList?: true;
  /** It is spelt as this option of scontrol's, here and on the command line. */
  readonly option?: `--${string}`;
  /** What a change may cost; for a job's field, only once the job has started. */
  readonly danger?: string;
}

export interface Choice extends Restricted {
  readonly value: string;
  readonly help?: string;
}

export interface Assignment {
  readonly field: Field;
  readonly operator: '=' | '+=' | '-=';
  readonly value: string;
}

export function field(key: string, kind: FieldKind, help: string, more: Partial<Field> = {}): Field {
  return { key, kind, help, ...more };
}

/** A field whose value is one of the words in `values`. */
export function choice(key: string, values: string, help: string, more: Partial<Field> = {}): Field {
  return field(key, 'choice', help, { choices: values.split(' ').map((value) => ({ value })), ...more });
}

export function required(optional: Field): Field {
  return { ...optional, need: 'required' };
}
