import { InvalidArgumentError, type Command } from 'commander';
import { parseDuration } from '../../core/gourd/duration';
import type { ExperimentOptions } from '../experiment/options';
import { wholeNumber } from '../options';

const DETACH = ['--detach', 'return once local runs have started'] as const;
const WAIT = ['--wait', 'wait for Slurm runs, submitting what did not fit as room appears'] as const;
const FORCE = ['--force', 'do not ask before a large experiment or project, or about warnings'] as const;
const PROGRAM = ['-p, --program <name>', "only this program's runs"] as const;

export function addExperimentVerbs(program: Command): void {
  const launching = () => import('../experiment/launch');
  const lifecycle = () => import('../experiment/lifecycle');
  const status = () => import('../experiment/status');

  program
    .command('plan')
    .description('show the runs, the batch scripts and the worst-case cost; change nothing')
    .option('--full', 'list every run and script, however many')
    .action(async (_, command: Command) => (await launching()).plan(optionsOf(command)));

  const run = program.command('run').description('start a new experiment');
  watching(run.command('local'))
    .description('run on this machine, or on the one that --host names, and wait for the end')
    .option('--sequential', 'one run at a time')
    .option('--enforce-time-limit', 'stop a run at its time_limit, as Slurm would')
    .option(...DETACH)
    .option(...FORCE)
    .action(async (_, command: Command) => (await launching()).run('local', optionsOf(command)));
  watching(run.command('slurm'))
    .description('submit to Slurm as job arrays')
    .option(...WAIT)
    .option(...FORCE)
    .action(async (_, command: Command) => (await launching()).run('slurm', optionsOf(command)));

  program
    .command('list')
    .description("list this project's experiments as last seen")
    .action(async (_, command: Command) => (await status()).list(optionsOf(command)));

  const verb = (
    name: string,
    load: () => Promise<(options: ExperimentOptions, number?: number) => Promise<void>>,
  ) =>
    program
      .command(name)
      .argument('[experiment]', 'its number; the newest by default', wholeNumber)
      .action(async (number: number | undefined, _, command: Command) =>
        (await load())(optionsOf(command), number),
      );

  watching(verb('status', async () => (await status()).status))
    .description('show how an experiment is doing')
    .option('-i, --run <run>', 'one run in detail', wholeNumber)
    .option('--follow', 'keep showing progress until nothing is going')
    .option('--full', 'list every run, however many')
    .option('--after-out', "show the afterscripts' output")
    .option('--after-raw', "with -i, print that run's afterscript output and nothing else");

  verb('logs', async () => (await import('../experiment/logs')).logs)
    .description("print a run's output, from whichever host it is on")
    .requiredOption('-i, --run <run>', 'the run', wholeNumber)
    .option('--stderr', 'its errors instead')
    .option('-f, --follow', 'keep printing until the run ends');

  watching(verb('continue', async () => (await lifecycle()).resume))
    .description('launch the runs that are not scheduled yet')
    .option(...WAIT)
    .option(...DETACH);

  verb('cancel', async () => (await lifecycle()).cancel)
    .description('stop runs that are going or waiting')
    .option('-i, --runs <runs...>', 'only these runs, such as 3 7-9', runIds)
    .option(...PROGRAM)
    .option('-a, --all', "without a number: in all of this project's experiments");

  watching(verb('update', async () => (await import('../experiment/update')).update))
    .description(
      'follow the project as it is now: add new runs, and repeat failed ones with the current code',
    )
    .option('--outdated', 'also repeat the runs that succeeded before their command or files changed')
    .option(...WAIT)
    .option(...DETACH)
    .option(...FORCE);

  program
    .command('attach')
    .description(
      "recover experiments from the host that ran them: this project's, or those in a folder there",
    )
    .argument('[folder]', 'a folder of the host that holds their outputs')
    .action(async (folder: string | undefined, _, command: Command) =>
      (await import('../experiment/attach')).attach(optionsOf(command), folder),
    );

  watching(limits(verb('rerun', async () => (await lifecycle()).rerun)))
    .description('run the failed runs again with the same arguments, as new runs; earlier attempts are kept')
    .option('-r, --runs <runs...>', 'these runs instead, such as 3 7-9', runIds)
    .option(...PROGRAM)
    .option('--raise-limits', 'double the time or memory of runs that ran out of it')
    .option(...WAIT)
    .option(...DETACH);

  limits(verb('set-limits', async () => (await lifecycle()).setLimits))
    .description('change the limits of runs that are not scheduled yet')
    .option('-i, --runs <runs...>', 'only these runs, such as 3 7-9', runIds)
    .option(...PROGRAM)
    .option('-a, --all', 'for every program, which is the default');

  verb('delete', async () => (await import('../experiment/delete')).remove)
    .description("delete an experiment with its runs' outputs and metrics")
    .option('-y, --yes', 'do not ask; files that are shared with another project stay')
    .option('--shared', 'in a moved or copied project, also delete the files that the original shares');
}

function optionsOf(command: Command): ExperimentOptions {
  return command.optsWithGlobals<ExperimentOptions>();
}

function watching(command: Command): Command {
  return command
    .option(
      '--poll-seconds <seconds>',
      'the time between questions to Slurm; by default it grows from 2 to 60',
      positive,
    )
    .option(
      '--afterscript-timeout <duration>',
      'stop an afterscript after this long; 30s by default',
      duration,
    );
}

function limits(command: Command): Command {
  return command
    .option('--time, --time-limit <duration>', 'the time limit, such as "2h 30min"', duration)
    .option('--cpu, --cpus <count>', 'CPUs a run', positive)
    .option('--mem, --mem-per-cpu <megabytes>', 'memory a CPU', positive)
    .option('--gres <resources>', 'as for sbatch, such as gpu:a100:1')
    .option('--exclude <nodes>', 'nodes to stay away from, such as gpu[01-02]');
}

function positive(text: string): number {
  if (wholeNumber(text) === 0) throw new InvalidArgumentError('It must be more than 0.');
  return Number(text);
}

function duration(text: string): number {
  const seconds = parseDuration(text);
  if (!seconds)
    throw new InvalidArgumentError('It must be a duration with a unit, such as 90s or "2h 30min".');
  return seconds;
}

export function runIds(text: string, earlier: number[] = []): number[] {
  const ids = text
    .trim()
    .split(/[,\s]+/)
    .flatMap((part) => {
      const [, first, last = first] = /^(\d{1,7})(?:-(\d{1,7}))?$/.exec(part) ?? [];
      const length = Number(last) - Number(first) + 1;
      if (!(length > 0)) throw new InvalidArgumentError('It must be a run id or a range, such as 3 or 7-9.');
      return Array.from({ length }, (_, offset) => Number(first) + offset);
    });
  return earlier.concat(ids);
}
