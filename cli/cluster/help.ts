import type { Action, Field, Privilege } from '../../core/slurm/control/model';
import { formatTable } from '../output';

const WHO: Record<Privilege, string> = {
  anyone: 'anyone',
  owner: "the job's owner, its account's coordinators, and operators",
  coordinator: 'coordinators and operators',
  operator: 'operators and administrators',
  administrator: 'administrators',
};

/** What follows the options in an action's `--help`. */
export function describeAction({ privilege, danger, addedIn, removedIn, fields }: Action): string {
  const lines = ['', `For ${WHO[privilege]}.`];
  if (danger) lines.push(`It asks first. ${danger}`);
  if (addedIn) lines.push(`Slurm has it from ${addedIn}.`);
  if (removedIn) lines.push(`Slurm removed it in ${removedIn}.`);
  if (fields)
    lines.push(
      '',
      'Fields:',
      formatTable(
        fields.filter(({ option }) => !option).map((field) => [`  ${syntaxOf(field)}`, noteOn(field)]),
      ),
    );
  return lines.join('\n');
}

function syntaxOf({ key, kind }: Field): string {
  return kind === 'flag' ? key : `${key}=${kind.toUpperCase()}`;
}

function noteOn({ help, kind, choices = [], need, addedIn, default: usual }: Field): string {
  const values = kind === 'choice' ? `: ${choices.map(({ value }) => value).join(', ')}` : '';
  return `${help}${values}${addedIn ? ` (from ${addedIn})` : ''}${need === 'required' && usual === undefined ? ' (required)' : ''}`;
}
