import type { Command } from 'commander';
import { globalOptions } from '../options';

interface InitFlags {
  readonly example?: string;
  readonly listExamples?: boolean;
}

export function addInitVerb(program: Command): void {
  program
    .command('init')
    .description('start an experiment from a guided template or an example; never overwrites a file')
    .argument('[folder]', 'where to write it', '.')
    .option('-e, --example <name>', 'write this example instead of asking questions')
    .option('--list-examples', 'list the examples')
    .action(async (folder: string, flags: InitFlags, command: Command) => {
      const { init, listExamples } = await import('../init/init');
      if (flags.listExamples) listExamples(globalOptions(command));
      else await init(folder, flags.example, globalOptions(command));
    });
}
