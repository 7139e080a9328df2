import { InvalidArgumentError, Option, type Command } from 'commander';
import type { MapOptions } from '../map/map';
import { wholeNumber } from '../options';

const MAX_INTERVAL_SECONDS = 86_400;

export function addMapVerb(program: Command): void {
  program
    .command('map')
    .description(
      'draw the nodes of the cluster as smap did: a letter if taken, "." if free, "#" if out of service',
    )
    .addOption(
      new Option('-D, --display <mode>', 'j for jobs, s for partitions, r for reservations, g for GRES')
        .choices(['j', 's', 'r', 'g'])
        .default('j'),
    )
    .option('-n, --nodes <hostlist>', 'only these nodes, and what is on them')
    .option(
      '-i, --iterate <seconds>',
      'draw again at this interval; j, s, r and g switch, h shows hidden partitions, q quits',
      interval,
    )
    .helpOption('--help')
    .option('-h, --noheader', 'leave out the headings')
    .option('-Q, --quiet', 'with -i, say nothing when a poll fails')
    .addOption(new Option('--commandline', "smap's flag for text, which this always is").hideHelp())
    .addOption(new Option('--usage', "smap's flag for the help").hideHelp())
    .option('-H, --show-hidden', 'include hidden partitions and their jobs')
    .addOption(new Option('--show_hidden', "smap's spelling").implies({ showHidden: true }).hideHelp())
    .option('--holders', 'with -D g, ask which job holds each GPU')
    .action(async (_: unknown, command: Command) => {
      if (command.getOptionValue('usage')) command.help();
      const { printMap } = await import('../map/map');
      await printMap(command.optsWithGlobals<MapOptions>());
    });
}

/** smap's `-c` takes no value, while ours names a file. Its `-h` by itself asks for help, as after every verb. */
export function withSmapSpellings(words: readonly string[]): string[] {
  const verb = words.indexOf('map');
  if (verb >= 0 && words.slice(verb + 1).join() === '-h') return words.with(-1, '--help');
  const isBare = (at: number) => verb >= 0 && at > verb && (words[at + 1] ?? '-').startsWith('-');
  return words.map((word, at) =>
    word === '-c' && isBare(at) && !words.includes('--') ? '--commandline' : word,
  );
}

function interval(text: string): number {
  const seconds = wholeNumber(text);
  if (seconds >= 1 && seconds <= MAX_INTERVAL_SECONDS) return seconds;
  throw new InvalidArgumentError(`It must be from 1 to ${MAX_INTERVAL_SECONDS}.`);
}
