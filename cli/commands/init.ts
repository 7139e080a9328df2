import { Option, type Command } from 'commander';
import { globalOptions } from '../options';

interface InitFlags {
  readonly example?: string;
  readonly listExamples?: boolean;
  readonly git?: boolean;
}

export function addInitVerb(program: Command): void {
  program
    .command('init')
    .description(
      'start an experiment for a script, from a guided template or from an example; never overwrites a file',
    )
    .argument('[folder]', 'where to write it, or a script to write it for', '.')
    .option('-e, --example <name>', 'write this example instead of asking questions')
    .option('-l, --list-examples', 'list the examples')
    .option('--git', 'also make the folder a git repository, unless it is in one')
    .addOption(new Option('--no-git').hideHelp())
    .action(async (folder: string, flags: InitFlags, command: Command) => {
      const { init, listExamples } = await import('../init/init');
      if (flags.listExamples) listExamples(globalOptions(command));
      else await init(folder, flags, globalOptions(command));
    });
}
