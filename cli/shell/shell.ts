import { existsSync } from 'node:fs';
import { UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { quoteCommand } from '../../core/hosts/quote';
import { chooseAllocation, secondsIn, type Choice, type Question } from '../../core/shell/choices';
import { openShell, planShell, type ShellPlace, type ShellPlan } from '../../core/shell/shell';
import { readCluster } from '../../core/slurm/cluster/reader';
import { onClusterMeant } from '../../core/slurm/clusters';
import { formatSlurmDuration } from '../../core/slurm/time';
import type { ShellOptions } from '../commands/shell';
import { withHost } from '../connect';
import { findExperiments, openExperiment, withHostOf } from '../experiment/open';
import { formatTable, printable } from '../output';
import { ask, canPrompt } from '../prompt';
import { onEndingSignals, writeOut } from './streams';

const USUAL_SIZE = [80, 24] as const;

/** Without `--host`, it goes where the project's newest experiment ran. Its exit status is the shell's. */
export async function shell(more: readonly string[], options: ShellOptions): Promise<void> {
  const given = allocationFlags(more, options);
  const use = async (login: Host, usual?: string) => {
    const needsSlurm = options.job !== undefined || options.new === true || given.length > 0;
    const host = needsSlurm ? await onClusterMeant(login, options.clusters ?? usual) : login;
    const plan = await planShell(host, await placeOf(host, given, options));
    if (options.dry)
      console.log(
        printable(
          `Would run ${quoteCommand(plan.prefix)} $SHELL on ${host.name ?? 'this machine'}.`.replace(
            '  ',
            ' ',
          ),
        ),
      );
    else process.exitCode = await attach(host, plan);
  };
  const hasExperiment =
    options.host === undefined &&
    existsSync(options.config) &&
    (await findExperiments(options)).numbers.length > 0;
  const experiment = hasExperiment && (await openExperiment(options));
  await (experiment
    ? withHostOf(experiment, options, (host) => use(host, experiment.info.cluster))
    : withHost(options.host ?? null, options, use));
}

function allocationFlags(more: readonly string[], { job, partition, gpus, time }: ShellOptions): string[] {
  if (more[0] !== undefined && (job !== undefined || !more[0].startsWith('-'))) {
    throw new UserError(
      `"${more.join(' ')}" is not for a new allocation.`,
      'Enter a job with --job ID alone, or give options of srun after --.',
    );
  }
  const seconds = time === undefined ? undefined : secondsIn(time);
  if (time !== undefined && seconds === undefined) {
    throw new UserError(`${time} is not a time limit.`, 'Write it as 90m, 3h or 1:30:00.');
  }
  return [
    ...(partition === undefined ? [] : [`--partition=${partition}`]),
    ...(gpus === undefined ? [] : [`--gres=gpu:${gpus}`]),
    ...(seconds === undefined ? [] : [`--time=${formatSlurmDuration(seconds)}`]),
    ...more,
  ];
}

async function placeOf(host: Host, given: string[], options: ShellOptions): Promise<ShellPlace> {
  if (options.job !== undefined) return { kind: 'job', id: options.job };
  if (given.length === 0 && !options.new) return { kind: 'login' };
  if (given.length > 0 || !canPrompt(options)) return { kind: 'allocation', options: given };
  return { kind: 'allocation', options: await chooseAllocation(await readCluster(host, {}), askInTerminal) };
}

/** Letters name the choices, since a number would also be a time or a count. */
async function askInTerminal({ text, choices, typed }: Question): Promise<Choice> {
  const keyOf = (index: number) =>
    (index < 26 ? '' : String(Math.floor(index / 26))) + String.fromCharCode(97 + (index % 26));
  console.error(
    formatTable(
      choices.map(({ label, description = '' }, index) => [`  ${keyOf(index)})`, label, description]),
    ),
  );
  for (;;) {
    const answer = (await ask(`${text} [a]`)) || 'a';
    const choice =
      choices.find(({ label }, index) => [keyOf(index), label].includes(answer)) ?? typed?.(answer);
    if (choice) return choice;
  }
}

async function attach(host: Host, plan: ShellPlan): Promise<number> {
  const { stdin, stdout } = process;
  const isTerminal = stdin.isTTY && stdout.isTTY;
  const size = () => (stdout.columns > 0 ? ([stdout.columns, stdout.rows] as const) : USUAL_SIZE);
  if (isTerminal && plan.allocates) console.error(printable(quoteCommand(plan.prefix)));
  const conversation = await openShell(host, plan, {
    ...(isTerminal && { terminal: size(), env: { TERM: process.env.TERM ?? 'xterm-256color' } }),
    onOutput: (data, from) => writeOut(process[from], data),
  });
  const stopListening = onEndingSignals(() => conversation.hangUp());
  if (isTerminal) {
    stdin.setRawMode(true).on('error', () => conversation.hangUp());
    stdout.on('resize', () => conversation.resize(size()));
  }
  stdin.on('data', (data: Buffer) => conversation.write(data));
  stdin.on('end', () => (isTerminal ? conversation.hangUp() : conversation.endInput())).resume();
  try {
    return await conversation.ended;
  } finally {
    stopListening();
    if (isTerminal) stdin.setRawMode(false);
    stdin.destroy();
  }
}
