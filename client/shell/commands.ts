import * as vscode from 'vscode';
import { CancelledError } from '../../core/errors';
import { quoteCommand } from '../../core/hosts/quote';
import { chooseAllocation, type Choice, type Question } from '../../core/shell/choices';
import { planShell, type ShellPlace } from '../../core/shell/shell';
import { onCluster } from '../../core/slurm/clusters';
import { ownJobs } from '../../core/slurm/cluster/states';
import { splitWords } from '../../core/slurm/control/resubmit';
import { formatGres } from '../../core/slurm/gres';
import { literal, pickOne, type Option } from '../cluster/actions/pickers';
import { problemOf } from '../cluster/actions/prompts';
import type { ClusterMonitor } from '../cluster/activate';
import { joinParts, rowsIn } from '../cluster/trees/row';
import type { ExperimentTracker } from '../experiments/api';
import { parseItem } from '../experiments/commands/targets';
import { ShellTerminal } from './terminal';

interface Tools {
  readonly monitor: ClusterMonitor;
  readonly memory: vscode.Memento;
}

const TITLE = 'Interactive Session';

export async function chooseTerminal(tools: Tools): Promise<void> {
  const { monitor, memory } = tools;
  const name = monitor.hosts.active;
  await monitor.connect(name);
  // The login node is of most use when Slurm does not answer.
  const snapshot = await monitor.current({ fresh: true }).catch((error: unknown) => {
    if (name === null) throw error;
  });
  if (!snapshot) return open(tools, name, { kind: 'login' });
  const last = memory.get<string[]>(lastKey(name));
  const at = (place: ShellPlace) => () => open(tools, name, place);
  const running = ownJobs(snapshot).filter(({ state }) => state === 'RUNNING');
  const options: (Option<() => Promise<void>> | false)[] = [
    name !== null && {
      label: '$(server) On the login node',
      description: name,
      value: at({ kind: 'login' }),
    },
    {
      label: '$(add) In a new allocation…',
      description: 'choose its partition, GPUs and time',
      value: () => openAllocation(tools),
    },
    last !== undefined && {
      label: '$(history) In one like the last',
      description: literal(last.join(' ')),
      value: at({ kind: 'allocation', options: last }),
    },
    {
      label: '$(edit) With options of srun…',
      description: 'such as --mem, --cpus-per-task or --qos',
      value: async () => at({ kind: 'allocation', options: await typeOptions(last) })(),
    },
    ...running.map((job) => ({
      label: `$(play-circle) In job ${literal(`${job.id} ${job.name}`)}`,
      description: joinParts(job.nodes, formatGres(job.gres)),
      value: at({ kind: 'job', id: job.id }),
    })),
  ];
  const chosen = await pickOne(
    'Open Terminal on Cluster',
    'Where?',
    options.filter((option) => option !== false),
  );
  await chosen();
}

export async function openInJob(tools: Tools, row: unknown): Promise<void> {
  const id = rowsIn([row])[0]?.job?.id;
  await (id === undefined
    ? chooseTerminal(tools)
    : open(tools, tools.monitor.hosts.active, { kind: 'job', id }));
}

/** A row of a partition or a node answers the first question. */
export async function openAllocation(tools: Tools, row?: unknown): Promise<void> {
  const { entity, names: [name] = [] } = rowsIn([row])[0]?.selection ?? {};
  const snapshot = await tools.monitor.current({ fresh: true });
  const options = await chooseAllocation(
    snapshot,
    askInEditor,
    entity === 'node' ? { node: name } : { partition: name },
  );
  await open(tools, snapshot.host, { kind: 'allocation', options });
}

/** On its node while it runs, and on the login node afterwards. */
export async function openInRun(tools: Tools, tracker: ExperimentTracker, row: unknown): Promise<void> {
  const item = parseItem(row);
  if (item?.run === undefined) return chooseTerminal(tools);
  const tracked = await tracker.get(item.experiment);
  const { workFolder: folder } = await tracked.paths(item.run);
  const run = (await tracked.status()).runs[item.run];
  const id = run?.state === 'running' ? run.slurmId : null;
  await open(
    tools,
    tracked.info.host,
    id === null ? { kind: 'login', folder } : { kind: 'job', id, folder },
    tracked.info,
  );
}

async function open(
  { monitor, memory }: Tools,
  name: string | null,
  place: ShellPlace,
  experiment?: { readonly cluster?: string },
): Promise<void> {
  const shown = await monitor.connect(name);
  const host = experiment ? onCluster(shown, experiment.cluster) : shown;
  if (name === null && place.kind === 'login') {
    vscode.window.createTerminal({ cwd: place.folder }).show();
    return;
  }
  const plan = await planShell(host, place);
  if (place.kind === 'allocation') await memory.update(lastKey(name), place.options);
  const where = place.kind === 'job' ? `job ${place.id}` : place.kind === 'allocation' && 'interactive';
  const pty = new ShellTerminal(host, plan, () => {
    if (plan.allocates && name === monitor.hosts.active) void monitor.refreshAfterAction();
  });
  const iconPath = new vscode.ThemeIcon('server');
  vscode.window.createTerminal({ name: joinParts(name, where), pty, iconPath, isTransient: true }).show();
}

function lastKey(name: string | null): string {
  return `shell.lastAllocation.${name ?? ''}`;
}

async function typeOptions(last: readonly string[] = ['--time=1:00:00']): Promise<string[]> {
  const value = `${quoteCommand(['srun', ...last]).slice('srun '.length)} `;
  const text = await vscode.window.showInputBox({
    title: TITLE,
    prompt:
      'Options of srun, such as --partition=gpu --gres=gpu:1 --mem=16G. Trellis adds --pty and your shell.',
    value,
    valueSelection: [value.length, value.length],
    ignoreFocusOut: true,
    validateInput: (typed) =>
      /^\s*(-|$)/.test(typed) ? problemOf(() => splitWords(typed)) : 'Give only the options, without srun.',
  });
  if (text === undefined) throw new CancelledError();
  return splitWords(text);
}

function askInEditor({ text, choices, typed }: Question): Promise<Choice> {
  const picker = vscode.window.createQuickPick<Choice & vscode.QuickPickItem>();
  Object.assign(picker, {
    title: TITLE,
    placeholder: text,
    items: choices,
    ignoreFocusOut: true,
    matchOnDescription: true,
  });
  return new Promise<Choice>((resolve, reject) => {
    picker.onDidChangeValue((value) => {
      const own = typed?.(value);
      picker.items = own ? [{ ...own, alwaysShow: true }] : choices;
    });
    picker.onDidAccept(() => {
      // Enter may come before the list has caught up with the typing.
      const choice = typed?.(picker.value) ?? picker.selectedItems[0];
      if (choice) resolve(choice);
    });
    picker.onDidHide(() => reject(new CancelledError()));
    picker.show();
  }).finally(() => picker.dispose());
}
