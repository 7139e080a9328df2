// Asks for the value of one field, in the way that suits its kind.
import * as vscode from 'vscode';
import { CancelledError, messageOf } from '../../../core/errors';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { ownJobs, phaseOf } from '../../../core/slurm/cluster/states';
import { describeForm, parseTyped } from '../../../core/slurm/control/assignments';
import type { Assignment, Choice, Field } from '../../../core/slurm/control/model';
import { isOpenTo } from '../../../core/slurm/control/offers';
import { formatSpan } from '../../../core/slurm/time';
import { withoutLinks } from '../../commands';
import { literal, pickFamilies, pickOne, type Option } from './pickers';

export interface Question {
  readonly title: string;
  readonly snapshot: ClusterSnapshot;
  readonly field: Field;
  /** The value that it has now. */
  readonly current?: string;
}

const TYPE_IT: Option<undefined> = { label: '$(edit) Type a value…', value: undefined, alwaysShow: true };

const CONDITIONS: readonly Option<string>[] = [
  { label: 'After they succeed', description: 'afterok', value: 'afterok' },
  { label: 'After they end, in any way', description: 'afterany', value: 'afterany' },
  { label: 'After they fail', description: 'afternotok', value: 'afternotok' },
  { label: 'After they start', description: 'after', value: 'after' },
  {
    label: 'Each task after the same task of another array succeeds',
    description: 'aftercorr',
    value: 'aftercorr',
  },
];

/** Gives undefined when the user leaves an optional field empty. */
export async function askField(question: Question): Promise<Assignment | undefined> {
  const { field } = question;
  const value = field.kind === 'flag' ? '' : ((await pickValue(question)) ?? (await typeValue(question)));
  return isSkipped(field, value) ? undefined : parseTyped(field, value);
}

/** Builds a dependency from jobs and a condition that the user picks. */
export async function askDependency(title: string, snapshot: ClusterSnapshot): Promise<string> {
  const unfinished = ownJobs(snapshot).filter(({ state }) => phaseOf(state) !== 'ended');
  const jobs = await pickFamilies(`${title}: the jobs to wait for`, snapshot, unfinished);
  const condition = await pickOne(title, 'When may it start?', CONDITIONS);
  return [condition, ...new Set(jobs.map(({ parsedId }) => parsedId.job))].join(':');
}

/** Gives undefined when the value must be typed. */
async function pickValue(question: Question): Promise<string | undefined> {
  const { title, snapshot, field, current } = question;
  if (field.kind === 'dependency') return pickDependency(question);
  const options = suggestionsFor(question)
    .filter((choice) => isOpenTo(snapshot, choice))
    .map(({ value, help = '' }) => ({
      label: literal(value),
      description: value === current ? `${help} (now)` : help,
      value,
    }));
  if (options.length === 0) return undefined;
  return pickOne<string | undefined>(
    title,
    field.help,
    field.kind === 'choice' ? options : [...options, TYPE_IT],
  );
}

async function pickDependency({ title, snapshot, field }: Question): Promise<string | undefined> {
  const value = await pickOne<string | null | undefined>(title, field.help, [
    { label: 'Wait for other jobs…', value: null },
    { label: 'Wait for all earlier jobs of the same name', description: 'singleton', value: 'singleton' },
    { label: 'Wait for nothing', value: '' },
    TYPE_IT,
  ]);
  return value === null ? askDependency(title, snapshot) : value;
}

function suggestionsFor({ field, snapshot }: Question): readonly Choice[] {
  const accounts = snapshot.user.accounts ?? [];
  switch (field.kind) {
    case 'partition':
      return snapshot.partitions
        .filter(({ hidden }) => !hidden)
        .map(({ name, maxSeconds }) => ({
          value: name,
          help: maxSeconds === null ? '' : `up to ${formatSpan(maxSeconds)}`,
        }));
    case 'account':
      return accounts.map(({ name }) => ({ value: name }));
    case 'qos':
      return [...new Set(accounts.flatMap(({ qos }) => qos))].map((value) => ({ value }));
    case 'reservation':
      return snapshot.reservations.map(({ name }) => ({ value: name }));
    default:
      return field.choices ?? [];
  }
}

async function typeValue({ title, field, current }: Question): Promise<string> {
  const empty = field.clearable && field.need !== 'asked' ? 'Leave it empty to clear it.' : '';
  const typed = await vscode.window.showInputBox({
    title,
    prompt: [`${field.key}: ${field.help}.`, describeForm(field), empty].filter(Boolean).join(' '),
    value: current,
    ignoreFocusOut: true,
    validateInput: (text) =>
      isSkipped(field, text.trim()) ? undefined : problemOf(() => parseTyped(field, text.trim())),
  });
  if (typed === undefined) throw new CancelledError();
  return typed.trim();
}

/** What `check` throws, as a message for an input box. */
export function problemOf(check: () => unknown): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    return withoutLinks(messageOf(error));
  }
}

function isSkipped(field: Field, value: string): boolean {
  return value === '' && field.kind !== 'flag' && field.need !== 'required' && !field.clearable;
}
