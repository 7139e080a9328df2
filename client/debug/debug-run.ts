import * as vscode from 'vscode';
import { messageSchema } from '../../core/debug/protocol';
import { DebugSession } from '../../core/debug/session';
import { setStage } from '../../core/debug/stage';
import { messageOf, UserError } from '../../core/errors';
import { Experiment } from '../../core/experiment/experiment';
import type { ClusterMonitor } from '../cluster/activate';
import { reportError, requireTrust, showNotice, withProgress } from '../commands';
import { parseItem } from '../experiments/commands/targets';
import { extraUploads } from '../hosts/settings';

export async function debugRun(row: unknown, here: boolean): Promise<void> {
  const { experiment, run } = runIn(row);
  const name = `Run ${run} of experiment ${experiment.number}`;
  const configuration = { type: 'trellis', request: 'launch', name, experiment, run, here };
  await vscode.debug.startDebugging(undefined, {
    ...configuration,
    internalConsoleOptions: 'openOnSessionStart',
  });
}

export function adapterFor(
  configuration: vscode.DebugConfiguration,
  monitor: ClusterMonitor,
): vscode.DebugAdapterDescriptor {
  requireTrust();
  const { experiment: ref, run } = runIn(configuration);
  const here = configuration.here === true;
  const { hosts } = monitor;
  /** The cluster on which it asks for an allocation, if it does. */
  let cluster: string | null | undefined;
  const showQueue = () => {
    if (cluster === hosts.active && !session.failure) void monitor.refreshAfterAction();
  };
  const sent = new vscode.EventEmitter<vscode.DebugProtocolMessage>();
  const session: DebugSession = new DebugSession({
    send: (message) => sent.fire(message),
    showWait: (wait) => withProgress(`Debugging run ${run}`, wait).then((started) => (showQueue(), started)),
    showFailure: (error) => void showFailure(error),
    async setStage(task) {
      const experiment = await Experiment.open(ref.folder, ref.number);
      const { host, configFile, mode } = experiment.info;
      if (mode === 'slurm' && !here) cluster = host;
      hosts.noteExperiment(host, ref);
      const request = {
        experiment,
        experimentsFolder: ref.folder,
        run,
        here,
        uploads: extraUploads(configFile),
      };
      return setStage(request, await hosts.connect(here ? null : host, { interactive: true }), task);
    },
  });
  const adapter = Object.assign(
    new vscode.Disposable(() =>
      session
        .close()
        .then(showQueue)
        .finally(() => sent.dispose()),
    ),
    {
      onDidSendMessage: sent.event,
      handleMessage: (message: unknown) => session.receive(messageSchema.parse(message)),
    },
  );
  return new vscode.DebugAdapterInlineImplementation(adapter);
}

async function showFailure(error: unknown): Promise<void> {
  const command = error instanceof UserError ? /^Install it with: (.+)/.exec(error.nextStep)?.[1] : undefined;
  if (command === undefined) reportError(error);
  else if (await showNotice('error', messageOf(error), 'Copy Command'))
    await vscode.env.clipboard.writeText(command);
}

function runIn(argument: unknown) {
  const item = parseItem(argument);
  if (item?.run !== undefined) return { experiment: item.experiment, run: item.run };
  throw new UserError(
    'No run was chosen.',
    'Right-click one in the Experiments view, and choose "Debug This Run".',
  );
}
