import * as vscode from 'vscode';
import type { Host } from '../../../core/hosts/host';
import { quoteCommand } from '../../../core/hosts/quote';
import type { Selection } from '../../../core/slurm/cluster/model';
import { SlurmError } from '../../../core/slurm/commands';
import type { Action, Assignment } from '../../../core/slurm/control/model';
import { mayTake } from '../../../core/slurm/control/offers';
import { checkRelease, planAction, type ActionPlan } from '../../../core/slurm/control/plan';
import { readCurrentFields, runPlan } from '../../../core/slurm/control/run';
import { actionsOn, ENTITIES } from '../../../core/slurm/control/table';
import { showNotice } from '../../commands';
import { confirm } from '../../experiments/prompts';
import { log } from '../../log';
import { showDetails } from '../job-files';
import type { Tools } from '../tools';
import { oneLine, rowsIn } from '../trees/row';
import { fillForm } from './form';
import { otherActions } from './others';
import { pickOne, type Option } from './pickers';
import { subjectsOf, suitableNames } from './subjects';
import { switchSlurmCluster } from './switch';

const DONE_MESSAGE_MS = 6000;

/** Takes an action on the rows or the {@link Selection} that its command was invoked with, or asks for items. */
export async function takeAction(tools: Tools, action: Action, args: readonly unknown[]): Promise<void> {
  const { monitor } = tools;
  const host = await monitor.connect();
  // A ping must work when the controller does not answer a poll.
  if (action.shows === 'line' && !action.fields)
    return carryOut(tools, host, planAction({ action, targets: [], assignments: [] }), '');
  const selection = selectionIn(args, action);
  const snapshot = await monitor.current({ fresh: !selection && action.entity !== 'controller' });
  const { summary, ...subjects } = await subjectsOf(action, snapshot, host, selection?.names);
  const title = oneLine(`${action.title}: ${summary}`);
  const current = await readCurrentFields(host, action, subjects.targets);
  const form = { title, snapshot, action, current };
  const attempt = async (assignments: readonly Assignment[]): Promise<void> => {
    const request = { action, ...subjects, assignments };
    checkRelease(request, snapshot.info.release);
    const plan = planAction(request);
    if (plan.dangers.length > 0) await confirmPlan(plan, title, snapshot.info.name);
    const shown = assignments[0]?.value ?? (subjects.targets.join(',').slice(0, 40) || action.verb);
    try {
      await carryOut(tools, host, plan, action.shows ? `${action.entity} ${shown}` : title);
    } catch (error) {
      // Of several items some may have changed, and trying again would change them twice.
      const isMendable = assignments.length > 1 && subjects.targets.length === 1 && !action.shows;
      if (!isMendable || !(error instanceof SlurmError) || error.kind !== 'refused') throw error;
      log().error(error.message);
      if (await showNotice('error', error.message, 'Change and Try Again'))
        await attempt(await fillForm(form, assignments));
    }
  };
  await attempt(await fillForm(form));
}

/** Lets the user pick among the actions open to them: those for a selection, or else all. */
export async function offerActions(tools: Tools, args: readonly unknown[]): Promise<void> {
  const { monitor } = tools;
  if (monitor.failure && !monitor.snapshot && monitor.clusterOn(monitor.hosts.active) !== undefined)
    return switchSlurmCluster(monitor);
  const snapshot = await monitor.current();
  const selection = selectionIn(args);
  const isOffered = (action: Action) =>
    selection ? suitableNames(action, snapshot, selection.names).length > 0 : mayTake(snapshot, action);
  const options = (selection ? [selection.entity] : ENTITIES).flatMap((entity) =>
    actionsOn(entity)
      .filter(isOffered)
      .map((action): Option<Action> => ({
        label: action.title + (action.fields ? '…' : ''),
        description: selection ? undefined : action.command.split(' {')[0],
        value: action,
      })),
  );
  const others = selection ? [] : otherActions(monitor, snapshot);
  const title = selection ? oneLine(selection.names.slice(0, 8).join(', ')) : 'Slurm Actions';
  const placeHolder = options.length > 0 ? 'Choose an action' : 'It has left the queue';
  const chosen = await pickOne<Action | (() => unknown)>(title, placeHolder, [...others, ...options]);
  await (typeof chosen === 'function' ? chosen() : takeAction(tools, chosen, selection ? [selection] : []));
}

function selectionIn(args: readonly unknown[], action?: Action): Selection | undefined {
  const selections = isSelection(args[0])
    ? [args[0]]
    : rowsIn(args).flatMap(({ selection }) => selection ?? []);
  const entity = action?.entity ?? selections[0]?.entity;
  const names = selections.flatMap((selection) => (selection.entity === entity ? selection.names : []));
  return entity === undefined || entity === 'controller' || names.length === 0
    ? undefined
    : { entity, names };
}

function isSelection(value: unknown): value is Selection {
  return (
    typeof value === 'object' &&
    value !== null &&
    'entity' in value &&
    'names' in value &&
    Array.isArray(value.names)
  );
}

async function confirmPlan(
  { action, commands, dangers }: ActionPlan,
  title: string,
  cluster: string,
): Promise<void> {
  const detail = [dangers.join(' '), `This runs on ${cluster}:`, commands.map(quoteCommand).join('\n')].join(
    '\n\n',
  );
  await confirm(`${title}?`, detail, action.title);
}

/** `name` is that of the document, for an action that shows one. */
async function carryOut(
  { monitor, documents }: Tools,
  host: Host,
  plan: ActionPlan,
  name: string,
): Promise<void> {
  const { action } = plan;
  const secrets = (action.fields ?? []).flatMap(({ key, isSecret }) => (isSecret ? `${key}=` : []));
  const veil = (word: string) => secrets.find((start) => word.startsWith(start))?.concat('…') ?? word;
  for (const command of plan.commands) log().info(`Running ${quoteCommand(command.map(veil))}`);
  const running = runPlan(host, plan);
  vscode.window.setStatusBarMessage(
    `$(sync~spin) ${action.title}`,
    running.catch(() => undefined),
  );
  // A refusal may be for only some of the items, so the views are refreshed in any case.
  const output = await running.finally(() => {
    if (!action.shows) void monitor.refreshAfterAction(action.changes);
  });
  if (action.shows === 'secret') {
    await vscode.env.clipboard.writeText(output.trim());
    void showNotice('info', 'The token is on the clipboard, as SLURM_JWT=…. Trellis keeps no copy.');
  } else if (action.shows === 'document') {
    const file = name.replace(/^controller /, 'Slurm ') + (action.verb === 'script' ? '.sh' : '');
    if (action.entity === 'job' && action.verb === 'show') await showDetails(documents, file, output);
    else await documents.show(file, output.trim() === '' ? 'Slurm has nothing to show.\n' : output);
  } else if (output.trim() !== '') void showNotice('info', output.trim());
  else vscode.window.setStatusBarMessage(`$(check) ${name.replaceAll('$(', '\\$(')}`, DONE_MESSAGE_MS);
}
