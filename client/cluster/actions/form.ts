import * as vscode from 'vscode';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import type { Fields } from '../../../core/slurm/cluster/scontrol';
import { optional } from '../../../core/slurm/cluster/values';
import { formatAssignment } from '../../../core/slurm/control/assignments';
import type { Action, Assignment, Field } from '../../../core/slurm/control/model';
import { isOpenTo } from '../../../core/slurm/control/offers';
import { askedFields, isUpdate } from '../../../core/slurm/control/table';
import { literal, pickOne, type Option } from './pickers';
import { askField } from './prompts';
import { GoBack, type Step } from './steps';

export interface Form {
  readonly title: string;
  readonly snapshot: ClusterSnapshot;
  readonly action: Action;
  /** What the item has now, if there is just one. */
  readonly current: Fields;
}

/**
 * Asks for an action's main fields in turn, then lists all its fields until the user is done. With the answers
 * that Slurm `refused`, it goes back to that list.
 */
export async function fillForm(form: Form, refused: readonly Assignment[] = []): Promise<Assignment[]> {
  const { action, snapshot } = form;
  const fields = (action.fields ?? []).filter((field) => isOpenTo(snapshot, field));
  const given = new Map(refused.map((assignment) => [assignment.field, assignment]));
  const ask = async (field: Field, step: Partial<Step> = {}) => {
    const earlier = given.get(field);
    const wasSet = field.kind === 'flag' && earlier !== undefined;
    const current = earlier ? earlier.operator.replace(/^=/, '') + earlier.value : currentValue(form, field);
    const answer = wasSet ? undefined : await askField({ ...form, ...step, field, current });
    // There is nothing to clear in something new.
    if (answer && (answer.value !== '' || !action.creates)) given.set(field, answer);
    else given.delete(field);
  };
  const hasList = fields.some(({ need }) => need !== 'required');
  const asked = refused.length === 0 || !hasList ? askedFields(action) : [];
  for (let at = 0, field; (field = asked[at]); at++) {
    try {
      await ask(field, asked.length > 1 ? { step: at + 1, totalSteps: asked.length } : {});
    } catch (error) {
      if (!(error instanceof GoBack)) throw error;
      at -= 2;
    }
  }
  while (hasList) {
    const field = await pickOne(form.title, 'Choose a field to set', optionsOf(form, fields, given));
    if (!field) break;
    await ask(field);
  }
  return [...given.values()];
}

function optionsOf(form: Form, fields: readonly Field[], given: ReadonlyMap<Field, Assignment>) {
  const summary = literal([...given.values()].map(formatAssignment).join(' '));
  const done: Option<undefined>[] = [
    { label: '$(check) Apply', description: summary, value: undefined },
    { label: 'fields', kind: vscode.QuickPickItemKind.Separator, value: undefined },
  ];
  const listed = fields.map((field): Option<Field | undefined> => {
    const assignment = given.get(field);
    const value = assignment
      ? `$(arrow-right) ${literal(describeValue(assignment))}`
      : literal(currentValue(form, field) ?? '');
    return { label: field.key, description: value, detail: field.help, value: field };
  });
  return given.size > 0 || !isUpdate(form.action) ? [...done, ...listed] : listed;
}

function describeValue({ field, operator, value }: Assignment): string {
  if (field.kind === 'flag') return 'yes';
  return (operator === '=' ? '' : operator) + value || 'cleared';
}

function currentValue({ current }: Form, { key }: Field): string | undefined {
  const value = optional(current.get(key));
  // Slurm adds a dependency's progress and a reason's author, which it does not read back.
  return value?.replace(/\((unfulfilled|failed)\)| \[\S+@\S+\]$/g, '');
}
