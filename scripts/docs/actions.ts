import type { Action, Field } from '../../core/slurm/control/model';
import { actionsOn, ENTITIES } from '../../core/slurm/control/table';
import type { GeneratedPage } from '../docs';
import { code, markdownTable } from '../markdown';

const INTRODUCTION = `# Actions on a cluster

\`npm run docs\` writes this page from \`core/slurm/control/table.ts\`. [Watching a cluster](../guide/cluster.md) explains
how to take an action. On the command line it is \`trellis control ENTITY VERB [ITEM…] [Key=value…]\`.

"For" is the least standing to which the editor offers the action. In a command, \`{list}\`, \`{words}\` and \`{one}\`
stand for the items: joined by commas, as separate words, or with one command each.`;

export default function (): GeneratedPage {
  const sections = ENTITIES.flatMap((entity) => {
    const actions = actionsOn(entity);
    return [
      `## ${entity}`,
      markdownTable(['verb', 'in the editor', 'for', 'asks first', 'runs'], actions.map(actionCells)),
      markdownTable(['field', 'verbs', 'value', 'meaning'], fieldRows(actions)),
    ];
  });
  return { path: 'docs/reference/actions.md', text: `${[INTRODUCTION, ...sections].join('\n\n')}\n` };
}

function actionCells({
  verb,
  title,
  privilege,
  danger,
  fields = [],
  command,
  addedIn,
  removedIn,
}: Action): string[] {
  const risky = fields.filter((field) => field.danger).map(({ key }) => key);
  const asks = danger ? 'yes' : risky.length > 0 ? `for ${risky.join(', ')}` : '';
  return [
    code(verb),
    title,
    privilege,
    asks,
    code(command) + (removedIn ? ` (before ${removedIn})` : '') + since(addedIn),
  ];
}

function since(release: string | undefined): string {
  return release === undefined ? '' : ` (from ${release})`;
}

function fieldRows(actions: readonly Action[]): string[][] {
  const rows = new Map<string, { field: Field; verbs: string[] }>();
  for (const { verb, fields = [] } of actions) {
    for (const field of fields) {
      const key = `${field.key} ${field.help}`;
      rows.set(key, { field, verbs: [...(rows.get(key)?.verbs ?? []), verb] });
    }
  }
  return [...rows.values()].map(({ field, verbs }) => [
    [field.option ?? field.key, ...(field.aliases ?? [])].map(code).join(', '),
    verbs.join(', '),
    field.kind === 'choice' ? (field.choices ?? []).map(({ value }) => code(value)).join(', ') : field.kind,
    field.help + (field.privilege ? ` (${field.privilege}s only)` : '') + since(field.addedIn),
  ]);
}
