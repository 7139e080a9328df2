import { dirname, join, posix, sep } from 'node:path';
import * as vscode from 'vscode';
import { CancelledError, UserError } from '../../../core/errors';
import type { Host } from '../../../core/hosts/host';
import { localHost } from '../../../core/hosts/local';
import { quoteCommand } from '../../../core/hosts/quote';
import type { KnownJob } from '../../../core/slurm/cluster/job-files';
import { missingLogFolders } from '../../../core/slurm/control/log-folders';
import { recallSubmission, splitWords } from '../../../core/slurm/control/resubmit';
import {
  estimateStart,
  submitScript,
  submitWords,
  type Receipt,
} from '../../../core/slurm/control/submit-script';
import { formatFromNow, formatMoment } from '../../../core/slurm/time';
import { withProgress } from '../../commands';
import { confirm, input, notify, pick } from '../../experiments/prompts';
import { askDependency, problemOf } from '../actions/prompts';
import { JOBS_VIEW } from '../command-ids';
import type { Tools } from '../tools';
import { rowsIn } from '../trees/row';
import { isBatchScript, projectOf } from './lenses';
import { chooseWorkplace, prepareWorkplace, type Place } from './workplace';

const MOST_SEARCHED = 500;

/** Submits the script at `uri`, in the active editor, or of the user's choice, to the active cluster. */
export async function submitDocument(tools: Tools, uri: unknown, afterAnother = false): Promise<void> {
  const { monitor, memory } = tools;
  const document = await scriptOf(uri);
  const name = monitor.hosts.active;
  const host = await monitor.connect(name);
  const dependency = afterAnother
    ? await askDependency('Submit After Another Job', await monitor.current({ fresh: true }))
    : undefined;
  await saveAround(document);
  const { path, scheme } = document.uri;
  const isThere = monitor.hosts.uriOf(name, path).toString() === document.uri.toString();
  if (!isThere && (scheme !== 'file' || name === null))
    throw new UserError(
      'This script is not a file here or on the active cluster.',
      'Save a copy, and submit that.',
    );
  const place: Place =
    isThere || name === null
      ? { root: posix.dirname(path), folder: posix.dirname(path) }
      : await prepareWorkplace(tools, name, document.uri);
  const script = { name: posix.basename(path), text: document.getText() };
  await makeLogFolders(host, place.folder, document.uri, script);
  const submitted = submitScript(host, {
    folder: place.folder,
    script: isThere ? { path } : script,
    dependency,
  });
  const { id, cluster } = await announce(
    tools,
    submitted,
    name === null ? '' : `It starts in ${place.folder} on ${name}.`,
  );
  await memory.add({
    place: [name, cluster ?? monitor.snapshot?.info.name ?? ''],
    id: Number(id),
    script: document.uri.toString(),
    project: projectOf(document.uri),
    root: place.root,
  });
}

/** A job from a script of this workspace goes with today's script and files; any other as Slurm remembers it. */
export async function submitAgain(tools: Tools, args: readonly unknown[]): Promise<void> {
  const { monitor, memory } = tools;
  const job: KnownJob | undefined = rowsIn(args.slice(0, 1))[0]?.job;
  if (!job) return;
  const { host: name, info } = await monitor.current();
  const own = memory.find([name, info.name], job.parsedId.job);
  const uri = own && vscode.Uri.parse(own.script);
  if (uri && (uri.scheme !== 'file' || (await localHost.stat(uri.fsPath)))) return submitDocument(tools, uri);
  const host = await monitor.connect(name);
  const { folder, words, stdin, isWhole } = await recallSubmission(host, job, info.hasAccounting);
  const line = await input({
    title: `Submit Job ${job.parsedId.job} Again`,
    prompt: `It starts in ${folder}${stdin === undefined ? '' : ', with the script that Slurm kept'}. ${isWhole ? 'Slurm keeps no quotes, so check them.' : 'Slurm did not keep the options of its command line.'}`,
    value: quoteCommand(['sbatch', ...words]),
    validateInput: (text) =>
      /^\s*sbatch(\s|$)/.test(text) ? problemOf(() => splitWords(text)) : 'Begin with sbatch.',
  });
  await announce(tools, submitWords(host, splitWords(line).slice(1), { cwd: folder, stdin }), '');
}

export async function showEstimate({ monitor, lenses }: Tools, uri: unknown): Promise<void> {
  const document = await scriptOf(uri);
  const host = await monitor.connect();
  const { start, nodes } = await withProgress('Asking Slurm', () => estimateStart(host, document.getText()));
  const now = Date.now();
  const when = start - now < 60_000 ? 'now' : `${formatFromNow(start, now)} (${formatMoment(start)})`;
  const asked = new Date(now).toLocaleTimeString(undefined, { timeStyle: 'short' });
  lenses.showEstimate(document, `Would start ${when} on ${nodes}, as of ${asked}`);
}

export async function chooseFolder(tools: Tools, uri: unknown): Promise<void> {
  const name = tools.monitor.hosts.active;
  if (name !== null) await chooseWorkplace(tools, name, (await scriptOf(uri)).uri);
}

async function scriptOf(uri: unknown): Promise<vscode.TextDocument> {
  const active = vscode.window.activeTextEditor?.document;
  const isScript = active && (isBatchScript(active) || active.languageId === 'shellscript');
  const document =
    uri instanceof vscode.Uri
      ? await vscode.workspace.openTextDocument(uri)
      : isScript
        ? active
        : await pickScript();
  if (document.isUntitled) throw new UserError('The script has no folder to run in.', 'Save it first.');
  return document;
}

/** The job is to run the code that the user sees. */
async function saveAround(script: vscode.TextDocument): Promise<void> {
  const folder = projectOf(script.uri) + sep;
  for (const document of vscode.workspace.textDocuments) {
    const isPart = document.uri.scheme === 'file' && document.uri.fsPath.startsWith(folder);
    if (isPart && document.isDirty && !(await document.save())) throw new CancelledError();
  }
}

async function pickScript(): Promise<vscode.TextDocument> {
  const left = '**/{*.trellis,node_modules,site-packages}/**';
  const files = await vscode.workspace.findFiles('**/*.{sh,sbatch,slurm}', left, MOST_SEARCHED);
  const heads = await localHost.read(files.map(({ fsPath }) => ({ path: fsPath, maxBytes: 8192 })));
  const scripts = files
    .filter((_, index) => heads[index]?.data.includes('#SBATCH'))
    .map((uri) => ({ label: vscode.workspace.asRelativePath(uri), uri }))
    .sort((a, b) => a.label.localeCompare(b.label));
  if (scripts.length === 0)
    throw new UserError(
      'The workspace has no batch script.',
      'Open a script with #SBATCH lines, then try again.',
    );
  return vscode.workspace.openTextDocument(
    (await pick(scripts, { placeHolder: 'Submit which script?' })).uri,
  );
}

async function makeLogFolders(
  host: Host,
  folder: string,
  uri: vscode.Uri,
  script: { name: string; text: string },
): Promise<void> {
  for (const path of await missingLogFolders(host, folder, script)) {
    const name = path.startsWith(`${folder}/`) ? posix.relative(folder, path) : path;
    // An upload leaves out a folder that is empty or ignored, though the user has made it.
    const isMadeHere = name !== path && (await localHost.stat(join(dirname(uri.fsPath), name)))?.isFolder;
    const detail = `The script writes its output to ${path}, which ${host.name ?? 'this machine'} does not have. Slurm would end the job as it starts.`;
    if (
      !isMadeHere &&
      (await confirm(`Create ${name}/?`, detail, 'Create and Submit', 'Submit Anyway')) === 'Submit Anyway'
    )
      continue;
    await host.makeFolder(path);
  }
}

/** Even a submission that failed may have made a job, so the queue is read in any case. */
async function announce(
  { monitor, logs }: Tools,
  submitting: Promise<Receipt>,
  where: string,
): Promise<Receipt> {
  const name = monitor.hosts.active;
  const receipt = await submitting.finally(() => monitor.refreshAfterAction());
  const { id, cluster, warning } = receipt;
  const jobNow = () =>
    name === monitor.hosts.active ? monitor.snapshot?.jobs.find((job) => job.id === id) : undefined;
  const job = (cluster ?? monitor.snapshot?.info.name) === monitor.snapshot?.info.name && jobNow();
  const text = [
    `Submitted job ${id}${cluster === undefined ? '' : ` to cluster ${cluster}`}.`,
    where,
    warning && `Slurm says: ${warning}`,
  ];
  notify('info', text.filter(Boolean).join(' '), {
    ...(job && { 'Open Output': () => logs.open(jobNow() ?? job, 'output', name) }),
    'Show Jobs': () => {
      if (cluster !== undefined && name === monitor.hosts.active && cluster !== monitor.snapshot?.info.name)
        void monitor.switchTo(cluster);
      return vscode.commands.executeCommand(`${JOBS_VIEW}.focus`);
    },
  });
  return receipt;
}
