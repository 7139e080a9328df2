import { InvalidArgumentError, Option, type Command } from 'commander';
import { IMAGE_FORMATS, PLOT_KINDS, SCALES, TABLE_FORMATS } from '../../core/analysis/formats';
import type * as plot from '../analyse/plot';
import type * as tables from '../analyse/tables';
import { globalOptions, wholeNumber } from '../options';

const GOURD_DEFAULT_COLUMNS = ['program', 'slurm', 'fs-status', 'wall-time'];
/** In points. A PNG of the largest size takes about 330 MB to draw. */
const PLOT_SIDE = { least: 300, most: 3000 };

export function addAnalyseVerbs(program: Command): void {
  const analyse = program
    .command('analyse')
    .alias('analyze')
    .description("make tables, comparisons and plots of an experiment's results")
    .usage('[experiment] <command> [options]')
    .argument('[experiment]', 'its number; the newest by default')
    .allowUnknownOption()
    .allowExcessArguments()
    .helpCommand(true)
    .action(dispatchAfterNumber);
  const verb = (name: string, description: string) =>
    analyse
      .command(name)
      .description(description)
      .allowExcessArguments(false)
      .addOption(new Option('--experiment <number>').argParser(wholeNumber).hideHelp())
      .option('-w, --where <filter>', 'only the runs that match, such as "program=a,b size>100"');
  const tableVerb = (name: string, description: string) =>
    verb(name, description)
      .option('-o, --output <file>', 'write this file, in the format that its extension names, or else CSV')
      .addOption(new Option('--as <format>', 'the format, whatever the extension').choices(TABLE_FORMATS));
  const metric = () => new Option('-m, --metric <column>', 'what to measure').default('wall-time');

  tableVerb('table', 'list the runs')
    .addOption(
      new Option('-f, --format <columns>', 'the columns, with commas between, or "all"').argParser(list),
    )
    .addOption(
      new Option('-g, --group <columns>', 'group by these, such as program,input,group').argParser(list),
    )
    .option('--sort <column>', 'order the runs by this column')
    .option('--descending', 'sort from the greatest down')
    .option('--summary', 'a row of statistics for each group, instead of its runs')
    .action(async (options: Partial<tables.TableOptions>, command: Command) => {
      const { showTable } = await import('../analyse/tables');
      await showTable({ format: GOURD_DEFAULT_COLUMNS, group: [], ...options }, globalOptions(command));
    });

  tableVerb('compare', 'compare the programs, or this experiment with another')
    .addOption(metric())
    .option('--higher-is-better', 'for a metric such as accuracy')
    .addOption(
      new Option('-b, --baseline <program>', 'the program that the others are measured against').conflicts(
        'against',
      ),
    )
    .option('--against <experiment>', 'look for regressions since this experiment', wholeNumber)
    .option('--changes', 'with --against, list the inputs that changed')
    .action(async (options: tables.CompareOptions, command: Command) => {
      const { showComparison } = await import('../analyse/tables');
      await showComparison(options, globalOptions(command));
    });

  verb('plot', 'draw a plot into a file')
    .addOption(new Option('-k, --kind <plot>', 'which plot').choices(PLOT_KINDS).default('cactus'))
    .addOption(metric())
    .option('-x <name>', 'across: a program in a scatter plot, otherwise a parameter')
    .option('-y <name>', 'up: a program in a scatter plot, a parameter in a heat map')
    .option('--program <name>', 'whose runs a heat map shows')
    .addOption(new Option('--scale <scale>', "the metric's scale").choices(SCALES).default('auto'))
    .option('--size <WIDTHxHEIGHT>', 'such as 720x460; a smaller plot has larger labels for its size', size)
    .addOption(
      new Option('-f, --format <format>', 'by default as the file is named, or png').choices(IMAGE_FORMATS),
    )
    .option('-o, --output <file>', 'by default KIND-EXPERIMENT.FORMAT in this folder')
    .action(async (options: plot.PlotOptions, command: Command) => {
      const { savePlot } = await import('../analyse/plot');
      await savePlot(options, globalOptions(command));
    });
  // Last, so that the verbs keep theirs: `analyse 3 plot --help` has to get through to the verb.
  analyse.helpOption(false);
}

/** Gourd puts the number before the verb, as in `analyse 3 table`, where commander looks for the verb. */
async function dispatchAfterNumber(_first: unknown, _options: unknown, analyse: Command): Promise<void> {
  const [number = '', name, ...rest] = analyse.args;
  if (['-h', '--help'].includes(name ?? number)) analyse.help();
  if (name === undefined) analyse.help({ error: true });
  const verb = analyse.commands.find((command) => command.name() === name);
  if (!verb || !/^\d+$/.test(number)) {
    analyse.error(
      'error: expected table, compare or plot, after the number of an experiment if you give one',
    );
  }
  await verb.parseAsync(['--experiment', number, ...rest], { from: 'user' });
}

/** Takes commas, and the flag given again. */
function list(text: string, earlier: readonly string[] = []): string[] {
  return [
    ...earlier,
    ...text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

function size(text: string): { width: number; height: number } {
  const [width = NaN, height = NaN] = /^(\d+)x(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  const { least, most } = PLOT_SIDE;
  if ([width, height].every((side) => side >= least && side <= most)) return { width, height };
  throw new InvalidArgumentError(`It must be like 720x460, with both sides from ${least} to ${most}.`);
}
