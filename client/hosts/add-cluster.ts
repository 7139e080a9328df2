import * as vscode from 'vscode';
import { diagnoseHost } from '../../core/diagnose/checks';
import type { Finding } from '../../core/diagnose/finding';
import { CancelledError, UserError } from '../../core/errors';
import { DEFAULT_REMOTE_FOLDER } from '../../core/hosts/remote/places';
import { hostNames, readSshConfig, type ConfigFile } from '../../core/hosts/ssh/config-file';
import { isAddress, parseAddress, resolveDestination } from '../../core/hosts/ssh/destination';
import { requireTrust, showNotice, withoutLinks } from '../commands';
import { askForSetup, connectByHand } from './by-hand';
import type { Clusters } from './clusters';
import { clusterSettings, configuredClusters, connectionOf, saveCluster } from './settings';

const CHANGE_FOLDER = 'Change Folder';

/** Picks a host, tests it, and makes it the active cluster. A host that fails the test is not kept. */
export async function addCluster(clusters: Clusters): Promise<void> {
  requireTrust();
  const name = await pickHost();
  parseAddress(name);
  const isNew = !configuredClusters().has(name);
  let findings: readonly Finding[];
  try {
    findings = await testUntilUsable(clusters, name);
  } catch (error) {
    if (isNew) clusters.disconnect(name);
    if (isNew && configuredClusters().has(name)) await saveCluster(name, undefined);
    throw error;
  }
  if (!configuredClusters().has(name)) await saveCluster(name, {});
  await clusters.activate(name);
  while ((await report(name, findings)) === CHANGE_FOLDER) {
    await askForFolder(name);
    findings = await testUntilUsable(clusters, name);
  }
}

async function pickHost(): Promise<string> {
  const files = await readSshConfig(connectionOf(null).sshConfig);
  const added = configuredClusters();
  const listed = hostNames(files)
    .filter(isAddress)
    .map((name) => ({
      name,
      label: name,
      description: `${whereIs(files, name)}${added.has(name) ? ', already added' : ''}`,
    }));
  const picker = vscode.window.createQuickPick<vscode.QuickPickItem & { name?: string }>();
  picker.title = 'Add Cluster';
  picker.placeholder =
    listed.length > 0 ? 'Pick a host of your SSH config, or type user@host' : 'Type user@host';
  picker.ignoreFocusOut = true;
  picker.items = listed;
  const typedHost = () => picker.value.trim().replace(/^ssh\s+/, '');
  picker.onDidChangeValue(() => {
    const typed = typedHost();
    const matching = listed.filter(({ name }) => name.toLowerCase().includes(typed.toLowerCase()));
    const isListed = typed === '' || matching.some(({ name }) => name === typed);
    // With the typed name as its label it would be sorted first, and Enter would pass over a listed host.
    const own = { label: 'Connect to', description: typed };
    picker.items = [...matching, ...(isListed ? [] : [own])].map((item) => ({ ...item, alwaysShow: true }));
  });
  try {
    return await new Promise((resolve, reject) => {
      picker.onDidAccept(() => {
        const name = picker.selectedItems[0]?.name ?? typedHost();
        if (name !== '') resolve(name);
      });
      picker.onDidHide(() => reject(new CancelledError()));
      picker.show();
    });
  } finally {
    picker.dispose();
  }
}

/** One host's faulty entry must not hide the others. */
function whereIs(files: readonly ConfigFile[], name: string): string {
  try {
    const { user, hostname } = resolveDestination(files, name);
    return `${user}@${hostname}`;
  } catch (error) {
    if (error instanceof UserError) return error.reason;
    throw error;
  }
}

async function testUntilUsable(clusters: Clusters, name: string): Promise<readonly Finding[]> {
  for (;;) {
    const host = await connectByHand(clusters, name);
    const { remoteFolder } = clusterSettings(name);
    // In the status bar: VS Code holds back a fourth notification in quick succession, which would be the report.
    const progress = { location: vscode.ProgressLocation.Window, title: `Testing ${name}` };
    const { findings } = await vscode.window.withProgress(progress, () => diagnoseHost(host, remoteFolder));
    const folder = findings.find(({ subject, status }) => subject === 'Folder' && status === 'error');
    const noSlurm = findings.find(({ subject, status }) => subject === 'Slurm' && status === 'absent');
    if (folder) await askForFolder(name, folder.message);
    else if (noSlurm && (await wantsSetup(name))) await askForSetup(name, noSlurm.message);
    else return findings;
  }
}

async function wantsSetup(name: string): Promise<boolean> {
  const detail =
    'A cluster may need a set-up command, such as "module load slurm". A workstation needs no Slurm: "Run Experiment Locally" runs on it.';
  const choices = ['Give a Set-up Command', 'Add Without Slurm'];
  const message = `Slurm was not found on ${name}.`;
  const choice = await vscode.window.showWarningMessage(message, { modal: true, detail }, ...choices);
  if (choice === undefined) throw new CancelledError();
  return choice === choices[0];
}

async function askForFolder(name: string, why = ''): Promise<void> {
  const current = clusterSettings(name);
  const folder = await vscode.window.showInputBox({
    title: `Remote folder on ${name}`,
    prompt: withoutLinks(`${why} Uploads and results go here. The compute nodes must see it.`.trim()),
    value: current.remoteFolder ?? DEFAULT_REMOTE_FOLDER,
    ignoreFocusOut: true,
  });
  if (folder === undefined) throw new CancelledError();
  await saveCluster(name, { ...current, remoteFolder: folder.trim() || undefined });
}

function report(name: string, findings: readonly Finding[]): Thenable<string | undefined> {
  const facts = findings
    .filter(({ subject }) => subject !== 'Login')
    .map(({ status, message, nextStep }) =>
      status === 'absent' || !nextStep ? message : `${message} ${nextStep}`,
    );
  const text = `${name} is now the active cluster. ${facts.join(' ')}`;
  const isFlawed = findings.some(({ status }) => status === 'warning' || status === 'error');
  return showNotice(isFlawed ? 'warning' : 'info', text, CHANGE_FOLDER);
}
