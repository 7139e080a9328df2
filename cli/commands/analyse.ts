import { InvalidArgumentError, Option, type Command } from 'commander';
import { IMAGE_FORMATS, PLOT_KINDS, SCALES, TABLE_FORMATS } from '../../core/analysis/formats';
import { parseRange, type Range } from '../../core/analysis/plots/range';
import type * as compare from '../analyse/compare';
import type * as plot from '../analyse/plot';
import type * as tables from '../analyse/tables';
import { globalOptions, wholeNumber } from '../options';

const GOURD_DEFAULT_COLUMNS = ['program', 'slurm', 'fs-status', 'wall-time'];
/** In points. A PNG of the largest size takes about 330 MB to draw. */
const PLOT_SIDE = { least: 200, most: 3000 };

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
  const tableVerb = (name: string, description: string, formats: readonly string[] = TABLE_FORMATS) =>
    verb(name, description)
      .option('-o, --output <file>', 'write this file, in the format that its extension names, or else CSV')
      .addOption(new Option('--as <format>', 'the format, whatever the extension').choices(formats));
  const metric = () =>
    new Option('-m, --metric <column>', 'what to measure; by default the goal, or else wall-time');
  const judgingVerb = (name: string, description: string) =>
    tableVerb(name, description)
      .addOption(metric())
      .option('--higher-is-better', 'for a metric such as accuracy, unless its [metric] has a goal')
      .addOption(new Option('--lower-is-better', 'the opposite').conflicts('higherIsBetter'))
      .addOption(
        new Option('-f, --format <columns>', 'only these columns, by their keys in the CSV').argParser(list),
      );

  tableVerb('table', 'list the runs', [...TABLE_FORMATS, 'gourd-csv'])
    .addOption(
      new Option('-f, --format <columns...>', 'the columns, with commas between, or "all"').argParser(list),
    )
    .addOption(
      new Option('-g, --group [columns...]', 'group by these, such as program,input,group').argParser(list),
    )
    .option('--sort <column>', 'order the runs by this column')
    .option('--descending', 'sort from the greatest down')
    .option('--summary', 'a row of statistics for each group, instead of its runs')
    .action(
      async (
        options: Partial<Omit<tables.TableOptions, 'group'>> & { group?: string[] | true },
        command: Command,
      ) => {
        const { showTable } = await import('../analyse/tables');
        const group = Array.isArray(options.group) ? options.group : [];
        await showTable({ format: GOURD_DEFAULT_COLUMNS, ...options, group }, globalOptions(command));
      },
    );

  judgingVerb('best', 'rank the settings, with their repetitions folded').action(
    async (options: compare.BestOptions, command: Command) => {
      const { showBest } = await import('../analyse/compare');
      await showBest(options, globalOptions(command));
    },
  );

  judgingVerb('compare', 'compare the programs, or this experiment with another')
    .addOption(
      new Option(
        '--by <rows>',
        'a row for each input, or totals for each group or folder, with the virtual best',
      )
        .choices(['input', 'group'])
        .conflicts(['against', 'baseline']),
    )
    .addOption(
      new Option('-b, --baseline <program>', 'the program that the others are measured against').conflicts(
        'against',
      ),
    )
    .option('--against <experiment>', 'look for regressions since this experiment', wholeNumber)
    .option('--changes', 'with --against, list the inputs that changed')
    .option(
      '--threshold <percent>',
      'with --against, the least change that counts; 10% by default',
      percentage,
    )
    .option('--fail-if-worse', 'with --against, exit with status 1 if an input got worse or now fails')
    .action(async (options: compare.CompareOptions, command: Command) => {
      const { showComparison } = await import('../analyse/compare');
      await showComparison(options, globalOptions(command));
    });

  verb('plot', 'draw a plot into a file')
    .addOption(
      new Option('-k, --kind <plot>', 'which plot; by default cactus, or one that suits a command').choices(
        PLOT_KINDS,
      ),
    )
    .addOption(metric())
    .option('-x <name>', 'across: a program in a scatter plot, otherwise a parameter')
    .option('-y <name>', 'up: a program in a scatter plot, a parameter in a heat map')
    .option('--program <name>', 'whose runs a heat map shows')
    .option('--colour <name>', 'a parameter to colour curves by, or the lines against another parameter')
    .option('--smoothing <weight>', 'for curves: from 0, for none, to 0.99', weight)
    .addOption(new Option('--scale <scale>', "the metric's scale").choices(SCALES).default('auto'))
    .option('--size <size>', 'page, column, or WIDTHxHEIGHT such as 720x460', size)
    .option('--x-title <text>', "the horizontal axis's title")
    .option('--y-title <text>', "the vertical axis's title")
    .option('--x-range <from:to>', 'such as 0:100; an end that is left out follows the data', range)
    .option('--y-range <from:to>', 'such as 0.5:', range)
    .option('--caption <text>', 'the line below the plot; "" for none')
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

/** Gourd puts the number and `-o FILE` before the verb, as in `analyse 3 -o a.csv table`. */
async function dispatchAfterNumber(_first: unknown, _options: unknown, analyse: Command): Promise<void> {
  const words = [...analyse.args];
  const before: string[] = [];
  for (let word = words[0]; word !== undefined && /^(\d+$|-o|--output(=|$))/.test(word); word = words[0]) {
    const taken = words.splice(0, /^(-o|--output)$/.test(word) ? 2 : 1);
    before.push(...(/^\d/.test(word) ? ['--experiment', word] : taken));
  }
  const [name, ...rest] = words;
  if (name === '-h' || name === '--help') analyse.help();
  if (name === undefined) analyse.help({ error: true });
  const verb = analyse.commands.find((command) => command.name() === name);
  if (!verb) {
    analyse.error(
      'error: expected table, best, compare or plot, after the number of an experiment if you give one',
    );
  }
  await verb.parseAsync([...before, ...rest], { from: 'user' });
}

/** Takes commas, and the flag given again. */
function list(text: string, earlier: readonly string[] | true = []): string[] {
  return [
    ...(earlier === true ? [] : earlier),
    ...text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

function percentage(text: string): number {
  if (/^\d+(\.\d+)?%$|^0$|^[1-9]\d*(\.\d+)?$/.test(text)) return parseFloat(text) / 100;
  throw new InvalidArgumentError('It must be a percentage, such as 5% or 0.5%.');
}

function weight(text: string): number {
  if (/^(0|0?\.\d+)$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be at least 0 and below 1, such as 0.9.');
}

function range(text: string): Range {
  const ends = parseRange(text);
  if (ends) return ends;
  throw new InvalidArgumentError('It must be like 0:1, 0.5: or :100.');
}

function size(text: string): plot.PlotOptions['size'] {
  if (text === 'page' || text === 'column') return text;
  const [width = NaN, height = NaN] = /^(\d+)x(\d+)$/.exec(text)?.slice(1).map(Number) ?? [];
  const { least, most } = PLOT_SIDE;
  if ([width, height].every((side) => side >= least && side <= most)) return { width, height };
  throw new InvalidArgumentError(
    `It must be page, column, or like 720x460, with both sides from ${least} to ${most}.`,
  );
}
