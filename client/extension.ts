import type * as vscode from 'vscode';
import { activateCluster } from './cluster/activate';
import { activateDebug } from './debug/activate';
import { activateExperiments } from './experiments/activate';
import { activateDownloads, activateHosts } from './hosts/activate';
import { activateLanguage } from './language/activate';
import { log } from './log';
import { activateMap } from './map/activate';
import { activateResults } from './results/activate';
import { activateShell } from './shell/activate';

/** Wires the features together. Each is handed what it needs, and starts nothing until it has a use. */
export function activate(context: vscode.ExtensionContext): void {
  context.subscriptions.push(log());
  const hosts = activateHosts(context);
  const cluster = activateCluster(context, hosts);
  const experiments = activateExperiments(context, hosts, cluster);
  activateLanguage(context, hosts, cluster);
  activateDownloads(context, hosts, experiments);
  activateDebug(context, cluster);
  activateMap(context, cluster);
  activateShell(context, cluster, experiments);
  activateResults(context, hosts, experiments);
}
