import type { Command } from 'commander';
import { CancelledError, UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { quoteCommand } from '../../core/hosts/quote';
import { parseWords, resolveRequest } from '../../core/slurm/control/command-line';
import type { Action } from '../../core/slurm/control/model';
import {
  checkRelease,
  dependsOnRelease,
  planAction,
  type ActionPlan,
  type Request,
} from '../../core/slurm/control/plan';
import { readRelease, runPlan } from '../../core/slurm/control/run';
import { withCluster } from '../connect';
import type { GlobalOptions } from '../options';
import { printable, printJson } from '../output';
import { canPrompt, confirm } from '../prompt';

export interface ControlOptions extends GlobalOptions {
  readonly yes?: boolean;
}

/** Takes one action of the table. Whether the user has the right is left to Slurm. */
export async function control(
  action: Action,
  words: readonly string[],
  command: Command,
  options: ControlOptions,
): Promise<void> {
  const request = readRequest(action, words, command);
  await withCluster(options, async (host) => {
    if (dependsOnRelease(request)) checkRelease(request, await readRelease(host));
    const plan = planAction(await resolveRequest(host, request));
    const { commands } = plan;
    if (options.dry) {
      if (options.json) printJson({ commands, ran: false, output: '' });
      else console.log(spell(plan));
      return;
    }
    if (plan.dangers.length > 0 && !options.yes) await askFirst(plan, host, options);
    const output = await runPlan(host, plan);
    if (options.json) printJson({ commands, ran: true, output });
    else process.stdout.write(process.stdout.isTTY ? output.replace(/[^\n\t]+/g, printable) : output);
  });
}

/** A request that the table rules out is wrong usage, and is found before anything connects. */
function readRequest(action: Action, words: readonly string[], command: Command): Request {
  try {
    const request = parseWords(action, words);
    planAction(request);
    return request;
  } catch (error) {
    if (error instanceof UserError) command.error(`error: ${error.reason}\n${error.nextStep}`);
    throw error;
  }
}

async function askFirst(plan: ActionPlan, host: Host, options: GlobalOptions): Promise<void> {
  const warning = `${plan.dangers.join(' ')} This would run on ${host.name ?? 'this machine'}:\n${spell(plan)}`;
  if (!canPrompt(options)) throw new UserError(warning, 'Nothing was done. Add --yes to go ahead.');
  console.error(warning);
  if (!(await confirm('Go ahead?'))) throw new CancelledError();
}

function spell({ commands }: ActionPlan): string {
  return commands.map(quoteCommand).join('\n');
}
