import { InvalidArgumentError, Option, type Command } from 'commander';
import { isRelease, parseRelease, RELEASES } from '../../core/slurm/releases';
import type { CheckOptions } from '../language/check';
import type { SplitOptions } from '../language/split';
import { wholeNumber } from '../options';

export function addLanguageVerbs(program: Command): void {
  program
    .command('check')
    .description('find the problems in gourd.toml, batch scripts and the configuration files of Slurm')
    .argument('[file...]', 'the files to check (default: the experiment file)')
    .option('--slurm-version <release>', 'check for this release (default: the newest)', knownRelease)
    .option('--strict', 'warn of whatever Gourd 1.2.1 itself would refuse')
    .option('--cluster', 'read the cluster, take its release, and warn of requests that it can never run')
    .option('--as <language>', 'the kind of file, where its name does not say')
    .action(async (files: string[], _: unknown, command: Command) => {
      const { check } = await import('../language/check');
      await check(files, command.optsWithGlobals<CheckOptions>());
    });

  program
    .command('split')
    .description(
      "split slurm.conf's nodes evenly into the switches or blocks of topology.conf, and print that file",
    )
    .argument('[folder]', 'the folder with slurm.conf', '.')
    .requiredOption('--size <nodes>', 'the nodes in each', wholeNumber)
    .option('--nodes <hostlist>', 'only these nodes (default: all)')
    .addOption(
      new Option('--into <kind>', 'default: what the file or TopologyPlugin has, or else switches').choices([
        'switches',
        'blocks',
      ]),
    )
    .option('--prefix <name>', 'what their names start with (default: s or b)')
    .option('--write', 'save topology.conf instead of printing it')
    .option('--slurm-version <release>', 'write for this release (default: the newest)', knownRelease)
    .action(async (folder: string, _: unknown, command: Command) => {
      const { split } = await import('../language/split');
      await split(folder, command.optsWithGlobals<SplitOptions>());
    });

  program
    .command('lsp')
    .description('serve the same checks, with completion and hover, to any editor')
    .option('--stdio', 'talk over standard input and output, which is the only way')
    // The protocol library reads this flag itself, and exits when that process does.
    .addOption(new Option('--clientProcessId <pid>').hideHelp())
    .action(async () => (await import('../../server/lsp/stdio')).serveStdio());
}

/** Takes `22.05` as well as what `sinfo --version` prints. */
function knownRelease(text: string): string {
  const release = parseRelease(text);
  if (release !== undefined && isRelease(release)) return release;
  throw new InvalidArgumentError(`It must be one of ${RELEASES.join(', ')}.`);
}
