import type { Command } from 'commander';
import { globalOptions, wholeNumber } from '../options';
import { runIds } from './experiment';

export interface HostOptions {
  readonly setup?: string;
  readonly remoteFolder?: string;
  readonly upload?: readonly string[];
}

export interface DownloadFlags {
  readonly runs?: readonly number[];
  readonly program?: string;
  readonly output?: string;
}

/** The global flags and the verbs that concern SSH hosts. */
export function addHostOptions(program: Command): void {
  program
    .option('--setup <command>', 'run this on the host after login, such as "module load slurm"')
    .option('--remote-folder <path>', 'where uploads and results go on the host (default: ~/.trellis)')
    .option('--upload <glob>', 'upload these files of the project too; may be repeated', collect);

  program
    .command('download')
    .description("copy an experiment's outputs and metrics from its SSH host to this machine")
    .argument('[experiment]', 'its number; the newest by default', wholeNumber)
    .option('-i, --runs <runs...>', 'only these runs, such as 3 7-9', runIds)
    .option('-p, --program <name>', "only this program's runs")
    .option('-o, --output <folder>', 'put them here instead of where a local run would')
    .action(async (number: number | undefined, flags: DownloadFlags, command: Command) => {
      await (await import('../hosts/download')).download(number, flags, globalOptions(command));
    });

  program
    .command('diagnose')
    .description('check Python, SSH and Slurm here and on --host, and say what to mend')
    .action(async (_flags: object, command: Command) => {
      await (await import('../hosts/diagnose')).diagnose(globalOptions(command));
    });
}

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
