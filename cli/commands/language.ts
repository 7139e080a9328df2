import { InvalidArgumentError, Option, type Command } from 'commander';
import { isRelease, parseRelease, RELEASES } from '../../core/slurm/releases';
import type { CheckOptions } from '../language/check';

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
