import { Option, type Command } from 'commander';
import type { ExperimentOptions } from '../experiment/options';
import { wholeNumber, type GlobalOptions } from '../options';

export interface ShellOptions extends GlobalOptions {
  readonly job?: string;
  readonly new?: boolean;
  readonly partition?: string;
  readonly gpus?: string;
  readonly time?: string;
}

export interface DebugOptions extends ExperimentOptions {
  readonly run: number;
  readonly local?: boolean;
}

export function addDebugVerb(program: Command): void {
  program
    .command('debug')
    .description("be an editor's debug adapter, on stdio, for one run on today's code")
    .argument('[experiment]', 'its number; the newest by default', wholeNumber)
    .requiredOption('-i, --run <id>', 'the run', wholeNumber)
    .option('--local', 'on this machine and outside Slurm, wherever the experiment ran')
    .action(async (number: number | undefined, _: unknown, command: Command) => {
      await (await import('../shell/debug')).debug(number, command.optsWithGlobals<DebugOptions>());
    });
}

export function addShellVerb(program: Command): void {
  program
    .command('shell')
    .description('open a shell on the login node, inside a running job, or in a new allocation')
    .argument('[srun-options...]', 'more for a new allocation, after --, such as -- --mem=16G')
    .addOption(
      new Option('-j, --job <id>', 'inside this running job').conflicts(['new', 'partition', 'gpus', 'time']),
    )
    .option('-n, --new', 'in a new allocation; alone, it asks for the rest and shows the free GPUs')
    .option('-p, --partition <name>', 'in a new allocation in this partition')
    .option('-g, --gpus <count>', 'with these GPUs, such as 1 or a100:2')
    .option('-t, --time <limit>', 'for at most so long, such as 90m or 2:00:00')
    .action(async (more: string[], _: unknown, command: Command) => {
      await (await import('../shell/shell')).shell(more, command.optsWithGlobals<ShellOptions>());
    });
}
