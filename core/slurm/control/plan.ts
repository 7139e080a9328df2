import { UserError } from '../../errors';
import type { Command } from '../../hosts/host';
import { plural } from '../../text/plural';
import { formatAssignment, parseTyped } from './assignments';
import type { Action, Assignment, Field, Restricted } from './model';
import { existsIn } from './offers';
import { isUpdate } from './table';
import { checkTarget, chunks, isSluid } from './targets';

/** One action never sends the controller more commands than this. */
export const MAX_COMMANDS_PER_ACTION = 200;
const TARGETS_PER_COMMAND = 200;

export interface Request {
  readonly action: Action;
  /** In the form that Slurm reads: see `jobTargets`. None for the controller. */
  readonly targets: readonly string[];
  readonly assignments: readonly Assignment[];
  /** True when all targets are jobs that have not started, so that a change costs no work. */
  readonly allPending?: boolean;
  /** True for a signal to a task whose array has pending tasks: see `runPlan`. */
  readonly mayRepeat?: boolean;
}

export interface ActionPlan {
  readonly action: Action;
  readonly commands: readonly Command[];
  /** What may be lost; the user must see the commands and agree unless this is empty. */
  readonly dangers: readonly string[];
  readonly mayRepeat: boolean;
}

/** Checks a request and spells out its commands. It runs nothing. */
export function planAction(request: Request): ActionPlan {
  const { action, targets, mayRepeat = false } = request;
  const assignments = withDefaults(action, request.assignments);
  for (const target of targets) checkTarget(action, target);
  if (isUpdate(action) && assignments.every(({ field }) => !isFree(action, field))) {
    throw new UserError('There is nothing to change.', 'Give at least one field, as Key=value.');
  }
  // Slurm works out a relative time limit from a single job's.
  const several =
    action.entity === 'job' && assignments.some(isRelative) && targets.find((id) => /[[+]/.test(id));
  if (several) {
    throw new UserError(
      `Slurm cannot add to or take from the time limit of ${several}, only from that of a plain job or one task.`,
      'Give the whole new limit.',
    );
  }
  const isOneByOne = action.command.includes('{one}') || assignments.some(isRelative) || mayRepeat;
  const batches =
    action.entity === 'controller' ? [[]] : chunks(targets, isOneByOne ? 1 : TARGETS_PER_COMMAND);
  if (batches.length === 0) throw new UserError(`No ${action.entity} is named.`, 'Name at least one.');
  if (batches.length > MAX_COMMANDS_PER_ACTION) {
    throw new UserError(
      `That would take ${plural(batches.length, 'command')}, and the limit is ${MAX_COMMANDS_PER_ACTION}.`,
      `Choose fewer ${action.entity}s at a time.`,
    );
  }
  const risky =
    request.allPending || action.creates ? [] : assignments.filter(({ operator }) => operator !== '+=');
  return {
    action,
    mayRepeat,
    commands: batches.map((batch) => spell(action, batch, assignments)),
    dangers: [action, ...risky.map(({ field }) => field)].flatMap(({ danger }) => danger ?? []),
  };
}

/** Whether some release lacks the action or one of the values given. */
export function dependsOnRelease(request: Request): boolean {
  return partsOf(request).some(({ addedIn, removedIn }) => (addedIn ?? removedIn) !== undefined);
}

export function checkRelease(request: Request, release: string): void {
  const gone = partsOf(request).find((part) => !existsIn(release, part));
  if (!gone) return;
  const { name, addedIn, removedIn } = gone;
  throw new UserError(
    `Slurm ${release} has no "${name}".`,
    addedIn && !existsIn(release, { addedIn })
      ? `It came with ${addedIn}.`
      : `It was removed in ${removedIn ?? release}.`,
  );
}

function partsOf({ action, targets, assignments }: Request): (Restricted & { name: string })[] {
  const given = assignments.flatMap(({ field, operator, value }) => [
    { ...field, name: field.key },
    { ...field.choices?.find((one) => one.value === value), name: value },
    { addedIn: operator === '=' ? undefined : field.adjustableFrom, name: field.key + operator },
  ]);
  const sluids = targets.some(isSluid)
    ? [{ addedIn: '26.05', name: 'SLUID in place of an id' } as const]
    : [];
  return [{ ...action, name: action.verb }, ...given, ...sluids];
}

/** Whether the field is among the command's `{fields}`. */
function isFree({ command }: Action, { key, option }: Field): boolean {
  return option === undefined && !command.includes(`{${key}}`);
}

function isRelative({ field, operator }: Assignment): boolean {
  return field.kind === 'duration' && operator !== '=';
}

function withDefaults(action: Action, given: readonly Assignment[]): Assignment[] {
  const missing = (action.fields ?? []).filter(
    (field) => field.need === 'required' && !given.some((assignment) => assignment.field === field),
  );
  const defaults = missing.map((field) => {
    if (field.default !== undefined) return parseTyped(field, field.default);
    throw new UserError(`"${action.title}" needs ${field.key}.`, `Add ${field.key}=VALUE.`);
  });
  return [...given, ...defaults];
}

function spell(action: Action, targets: readonly string[], assignments: readonly Assignment[]): Command {
  const [program = '', ...template] = action.command.split(' ');
  const free = assignments.filter(({ field }) => isFree(action, field));
  const words = template.flatMap((word) => {
    const [, before = '', name] = /^(.*)\{(\w+)\}$/.exec(word) ?? [];
    if (name === undefined) return [word];
    if (name === 'fields') return free.map(formatAssignment);
    if (name === 'words') return targets;
    if (name === 'list' || name === 'one') return [before + targets.join(',')];
    const given = assignments.findLast(({ field }) => field.key === name);
    if (given?.field.isList) return given.value.trim().split(/\s+/);
    return given ? [before + given.value] : [];
  });
  const options = assignments.flatMap(({ field: { option, kind }, value }) =>
    option === undefined ? [] : kind === 'flag' ? option : `${option}=${value}`,
  );
  const verbAt = words.findIndex((word) => !word.startsWith('-'));
  // scontrol would take a value such as `-Backfill` for its own option.
  const hasDash = words.some((word) => word.startsWith('-') && !template.includes(word));
  const guard = program === 'scontrol' && hasDash ? ['--'] : [];
  return [program, ...words.slice(0, verbAt), ...options, ...guard, ...words.slice(verbAt)];
}
