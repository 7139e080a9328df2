import { Command, Option } from 'commander';
import { version } from '../package.json';
import { addAnalyseVerbs } from './commands/analyse';
import { addClusterVerbs } from './commands/cluster';
import { addExperimentVerbs } from './commands/experiment';
import { addHostOptions } from './commands/hosts';
import { addInitVerb } from './commands/init';
import { addLanguageVerbs } from './commands/language';
import { addMapVerb } from './commands/map';
import { addDebugVerb, addShellVerb } from './commands/shell';
import { globalOptions } from './options';
import { printJson } from './output';

/**
 * The verbs and their flags. Each file under `commands/` only declares; its action imports the code that
 * does the work, so that starting one verb does not load the others.
 */
export function createProgram(): Command {
  const program = new Command('trellis')
    .description('Check, run and watch experiments on this machine and on Slurm clusters.')
    .version(version)
    .option('-c, --config <file>', 'the experiment file', 'gourd.toml')
    .option('--host <name>', 'work on this SSH host instead of this machine')
    .option('--ssh-config <file>', 'read this SSH config instead of ~/.ssh/config')
    .addOption(new Option('--transport <name>', 'how to reach the host').choices(['ssh2', 'openssh']))
    .option('--json', 'print JSON for scripts')
    .option('-d, --dry', 'show what would happen and change nothing')
    .addOption(new Option('--dry-run', 'the same as --dry').implies({ dry: true }))
    .option('-s, --script', 'never prompt')
    .option('-v, --verbose', 'say more about what is going on')
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
  program.commandsGroup('Experiments:');
  addInitVerb(program);
  addExperimentVerbs(program);
  addAnalyseVerbs(program);
  addDebugVerb(program);
  program.commandsGroup('Files:');
  addLanguageVerbs(program);
  program.commandsGroup('Clusters:');
  addClusterVerbs(program);
  addMapVerb(program);
  addShellVerb(program);
  addHostOptions(program);
  program.commandsGroup('Trellis itself:').helpCommand(true);
  program
    .command('version')
    .description("print Trellis's version")
    .action((_, command: Command) =>
      globalOptions(command).json ? printJson({ version }) : console.log(`trellis ${version}`),
    );
  return program;
}
