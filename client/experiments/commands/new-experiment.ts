import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import * as vscode from 'vscode';
import { interpreterOf } from '../../../core/gourd/command/scripts';
import { resolveLocalPath } from '../../../core/hosts/local-site';
import { exampleNamed, EXAMPLES, type Example } from '../../../core/templates/examples';
import { guidedTemplate, type KnownCluster, scriptTemplate } from '../../../core/templates/guided';
import { itemsIn, type Question } from '../../../core/templates/questions';
import { CONFIG_NAME, requireRoom, writeTemplate } from '../../../core/templates/write';
import { messageOf } from '../../../core/errors';
import type { ClusterMonitor } from '../../cluster/activate';
import { withoutLinks } from '../../commands';
import { answered, input, pick } from '../prompts';

const TITLE = 'New Experiment';
/** The questions go on without the cluster's partitions if it takes longer than this to answer. */
const CLUSTER_PATIENCE_MS = 5000;

/** With neither, the guided template. */
interface Start {
  readonly example?: Example;
  readonly script?: vscode.TextDocument;
}

/** `argument` may name an example, as the walkthrough does. */
export async function newExperiment(cluster: ClusterMonitor, argument: unknown): Promise<void> {
  const { example, script }: Start =
    typeof argument === 'string' ? { example: exampleNamed(argument) } : await chooseStart();
  const folder = script ? rootOf(script.uri) : await chooseFolder(example);
  // Its flags are read from the disk, and so is what will run.
  if (script?.isDirty) await script.save();
  let files = example?.files;
  if (script) files = await scriptTemplate(folder, script.uri.fsPath, ask, await knownCluster(cluster));
  files ??= await guidedTemplate(folder, ask, await knownCluster(cluster));
  await writeTemplate(folder, files);
  const [config = CONFIG_NAME] = Object.keys(files);
  await vscode.window.showTextDocument(vscode.Uri.file(join(folder, config)), { preview: false });
}

async function chooseStart(): Promise<Start> {
  const script = vscode.window.activeTextEditor?.document;
  const isScript = script?.uri.scheme === 'file' && interpreterOf(script.uri.fsPath) !== undefined;
  const detail = 'Runs the open script, and offers the flags that can be read from it.';
  const items: (vscode.QuickPickItem & Start)[] = [
    ...(isScript ? [{ label: `Run ${basename(script.uri.fsPath)}`, detail, script }] : []),
    { label: 'Guided template', detail: 'A few questions about your own program and cluster.' },
    { label: 'examples', kind: vscode.QuickPickItemKind.Separator },
    ...EXAMPLES.map((example) => ({ label: example.title, detail: example.description, example })),
  ];
  return pick(items, { title: TITLE, placeHolder: 'What should it start from?' });
}

/** A script is run from the top of its project, as in a terminal. */
function rootOf(script: vscode.Uri): string {
  return vscode.workspace.getWorkspaceFolder(script)?.uri.fsPath ?? dirname(script.fsPath);
}

async function chooseFolder(example: Example | undefined): Promise<string> {
  const base = await chooseRoot();
  const names = example ? Object.keys(example.files) : [CONFIG_NAME];
  const written = await input({
    title: TITLE,
    prompt: `The folder to write it in, starting from ${basename(base)}`,
    value:
      example || existsSync(join(base, CONFIG_NAME)) ? unusedName(base, example?.name ?? 'experiment') : '.',
    validateInput: (text) =>
      requireRoom(resolveLocalPath(base, text.trim()), names).then(
        () => undefined,
        (error: unknown) => withoutLinks(messageOf(error)),
      ),
  });
  return resolveLocalPath(base, written);
}

async function chooseRoot(): Promise<string> {
  const roots = (vscode.workspace.workspaceFolders ?? []).map(({ name, uri }) => ({
    label: name,
    description: uri.fsPath,
  }));
  if (roots.length < 2) return roots[0]?.description ?? homedir();
  return (await pick(roots, { title: TITLE, placeHolder: 'In which folder of the workspace?' })).description;
}

function unusedName(base: string, wanted: string): string {
  let name = wanted;
  for (let number = 2; existsSync(join(base, name)); number++) name = `${wanted}-${number}`;
  return name;
}

async function knownCluster(cluster: ClusterMonitor): Promise<KnownCluster | undefined> {
  if (!cluster.snapshot && vscode.workspace.isTrusted) {
    const options = { location: vscode.ProgressLocation.Window, title: 'Looking for a cluster' };
    await vscode.window.withProgress(options, () =>
      Promise.race([cluster.refresh(), setTimeout(CLUSTER_PATIENCE_MS)]),
    );
  }
  return cluster.snapshot;
}

async function ask({ prompt, suggestion, choices = [], takesMany, check }: Question): Promise<string> {
  if (takesMany) {
    const items = choices.map(({ value, description }) => ({
      label: value,
      description,
      picked: itemsIn(suggestion).includes(value),
    }));
    const options = { title: TITLE, placeHolder: prompt, ignoreFocusOut: true, canPickMany: true } as const;
    return answered(await vscode.window.showQuickPick(items, options))
      .map(({ label }) => label)
      .join();
  }
  if (choices.length > 0) {
    const items: (vscode.QuickPickItem & { value?: string })[] = [
      ...choices.map(({ value, description }) => ({ label: value, description, value })),
      { label: '', kind: vscode.QuickPickItemKind.Separator },
      { label: 'None', value: '' },
      { label: 'Another…' },
    ];
    const { value } = await pick(items, { title: TITLE, placeHolder: prompt, ignoreFocusOut: true });
    if (value !== undefined) return value;
  }
  return input({ title: TITLE, prompt, value: suggestion, validateInput: check });
}
