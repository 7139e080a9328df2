import { Argument, type Command } from 'commander';
import type { Action } from '../../core/slurm/control/model';
import { actionsOn, ENTITIES } from '../../core/slurm/control/table';
import type { ControlOptions } from '../cluster/control';
import { describeAction } from '../cluster/help';
import type { ClusterOptions } from '../cluster/overview';

const LETTERS: Readonly<Record<string, string>> = { '--future': 'F', '--oneliner': 'o', '--uid': 'u' };

export function addClusterVerbs(program: Command): void {
  program.option('-M, --clusters <names>', "one of the login's Slurm clusters; SLURM_CLUSTERS by default");

  program
    .command('cluster')
    .description('show free GPUs, partitions, nodes, reservations and your jobs')
    .option('--all-users', "show everyone's jobs")
    .action(async (_: unknown, command: Command) => {
      const { printCluster } = await import('../cluster/overview');
      await printCluster(command.optsWithGlobals<ClusterOptions>());
    });

  const control = program.command('control').description('act on jobs, nodes and the rest, as scontrol does');
  for (const entity of ENTITIES) {
    const actions = actionsOn(entity);
    const group = control.command(entity).description(actions.map(({ verb }) => verb).join(', '));
    for (const action of actions) addAction(group, action);
  }

  control
    .command('hostlist')
    .description('expand, compress')
    .addArgument(new Argument('<verb>').choices(['expand', 'compress']))
    .argument('<names...>', 'host names or hostlists')
    .action(async (verb: string, names: string[], _: unknown, command: Command) => {
      const { printHostlist } = await import('../cluster/hostlist');
      printHostlist(verb === 'expand', names, command.optsWithGlobals());
    });
}

function addAction(group: Command, action: Action): void {
  const targets = { job: 'ID...', step: 'ID...', node: 'HOSTLIST...', controller: '' }[
    action.entity as string
  ];
  const options = (action.fields ?? []).filter(({ option }) => option !== undefined);
  const verb = group
    .command(action.verb)
    .description(action.title)
    .usage(['[options]', targets ?? 'NAME...', action.fields && '[Key=value...]'].filter(Boolean).join(' '))
    .argument('[words...]')
    // A flag is turned off as `-Backfill`.
    .allowUnknownOption(action.fields?.some(({ kind }) => kind === 'debug-flag') ?? false)
    .option('-y, --yes', 'do not ask before something destructive')
    .addHelpText('after', () => describeAction(action))
    .action(async (words: string[], _: unknown, command: Command) => {
      const { control } = await import('../cluster/control');
      const given = options.flatMap(({ key, kind }) => {
        const value: unknown = command.getOptionValue(key.toLowerCase());
        return typeof value === 'string' ? `${key}=${value}` : kind === 'flag' && value ? `${key}=` : [];
      });
      await control(action, [...words, ...given], command, command.optsWithGlobals<ControlOptions>());
    });
  for (const { option = '', kind, help } of options) {
    const letter = LETTERS[option];
    const flags = `${letter ? `-${letter}, ` : ''}${option}${kind === 'flag' ? '' : ' <value>'}`;
    verb.option(flags, help.charAt(0).toLowerCase() + help.slice(1));
  }
}
