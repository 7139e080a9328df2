// Asks for the value of one field, in the way that suits its kind.
import * as vscode from 'vscode';
import { messageOf } from '../../../core/errors';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { ownJobs, phaseOf } from '../../../core/slurm/cluster/states';
import { describeForm, parseTyped } from '../../../core/slurm/control/assignments';
import type { Action, Assignment, Choice, Field } from '../../../core/slurm/control/model';
import { isOpenTo } from '../../../core/slurm/control/offers';
import { compressHostlist } from '../../../core/slurm/hostlist';
import { formatSpan } from '../../../core/slurm/time';
import { withoutLinks } from '../../commands';
import { literal, pickFamilies, pickOne, type Option } from './pickers';
import { askStep, tickOrType, type Step } from './steps';

export interface Question extends Step {
  readonly action: Action;
  readonly snapshot: ClusterSnapshot;
  readonly field: Field;
  /** The value that it has now. */
  readonly current?: string;
}

const TYPE_IT: Option<undefined> = { label: '$(edit) Type a value…', value: undefined, alwaysShow: true };

const RESERVATION_FLAGS = {
  MAINT: 'for maintenance',
  IGNORE_JOBS: 'even on nodes that have jobs',
  OVERLAP: 'even on nodes of another reservation',
  FLEX: 'its jobs may also run outside it',
  MAGNETIC: 'it draws in jobs that do not ask for it',
  DAILY: 'again every day',
  WEEKLY: 'again every week',
};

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
  const { snapshot, field, current } = question;
  if (field.kind === 'dependency') return pickDependency(question);
  const members = current === undefined ? membersFor(question) : [];
  if (members.length > 0) return pickMembers(question, members);
  const options = suggestionsFor(question)
    .filter((choice) => isOpenTo(snapshot, choice))
    .map(({ value, help = '' }) => ({
      label: literal(value),
      description: value === current ? `${help} (now)` : help,
      value,
    }));
  if (options.length === 0) return undefined;
  const items: readonly Option<string | undefined>[] =
    field.kind === 'choice' ? options : [...options, TYPE_IT];
  const box = Object.assign(vscode.window.createQuickPick<Option<string | undefined>>(), {
    items,
    placeholder: field.help,
    matchOnDescription: true,
  });
  return (await askStep(box, question, () => box.selectedItems[0])).value;
}

/** What a new reservation's lists can be ticked from. */
function membersFor({ action, field, snapshot }: Question): vscode.QuickPickItem[] {
  if (!action.creates) return [];
  if (field.kind === 'hostlist')
    return snapshot.nodes.map(({ name, partitions }) => ({
      label: name,
      description: partitions.join(', '),
    }));
  if (action.entity !== 'reservation') return [];
  if (field.key === 'Flags')
    return Object.entries(RESERVATION_FLAGS).map(([label, description]) => ({ label, description }));
  if (field.key !== 'Users') return [];
  const users = [
    snapshot.user.name,
    ...snapshot.jobs.map(({ user }) => user),
    ...snapshot.reservations.flatMap((one) => one.users),
  ];
  return [...new Set(users)].sort().map((label) => ({ label }));
}

async function pickMembers(question: Question, members: readonly vscode.QuickPickItem[]): Promise<string> {
  const { field } = question;
  const names = await tickOrType(question, `${field.key}: tick some, or type them. ${field.help}.`, members);
  const areNodes =
    field.kind === 'hostlist' && names.every((name) => members.some(({ label }) => label === name));
  const value = areNodes ? compressHostlist(names) : names.join(',');
  const isGood = isSkipped(field, value) || problemOf(() => parseTyped(field, value)) === undefined;
  return isGood ? value : typeValue({ ...question, current: value });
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

function typeValue(question: Question): Promise<string> {
  const { action, current = '' } = question;
  // In something new there is nothing to add to.
  const field = action.creates ? { ...question.field, adjustable: undefined } : question.field;
  const empty = field.clearable && field.need !== 'asked' ? 'Leave it empty to clear it.' : '';
  const box = vscode.window.createInputBox();
  box.prompt = [`${field.key}: ${field.help}.`, describeForm(field), empty].filter(Boolean).join(' ');
  box.value = current;
  const check = () => {
    const text = box.value.trim();
    box.validationMessage = isSkipped(field, text) ? undefined : problemOf(() => parseTyped(field, text));
    return box.validationMessage === undefined ? text : undefined;
  };
  box.onDidChangeValue(check);
  return askStep(box, question, check);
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
