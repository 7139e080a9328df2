import type * as vscode from 'vscode';
import type { Hosts } from '../hosts/activate';
import { showCluster } from './cluster-view';
import { registerClusterCommands } from './commands';
import { publishContextKeys } from './context-keys';
import { Documents } from './documents';
import { JobLogs } from './job-logs';
import { JobsView } from './jobs-view';
import { ClusterMonitor } from './monitor';
import { noticeEndedJobs } from './notices';
import { ScriptLenses } from './scripts/lenses';
import { completeMark } from './scripts/mark';
import { ScriptMemory } from './scripts/memory';
import { showJobCount } from './status-bar';

export type { ClusterMonitor };

/** Slurm is asked nothing until a view is in sight or a command needs it. */
export function activateCluster(context: vscode.ExtensionContext, hosts: Hosts): ClusterMonitor {
  const monitor = new ClusterMonitor(hosts, context.workspaceState);
  context.subscriptions.push(monitor, completeMark());
  const memory = new ScriptMemory(context.workspaceState);
  const logs = new JobLogs(monitor, memory);
  const lenses = new ScriptLenses(context, monitor, memory);
  new JobsView(context, monitor, logs);
  showCluster(context, monitor);
  showJobCount(context, monitor);
  noticeEndedJobs(context, monitor, logs);
  publishContextKeys(context, monitor);
  registerClusterCommands(context, { monitor, memory, logs, lenses, documents: new Documents(context) });
  return monitor;
}
