import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import type { MissingFile } from '../../core/experiment/status/missing-file';
import { addToFiles, addToLinks } from '../../core/gourd/add-to-project';
import type { Edit } from '../../core/text/problem';
import { input, notify } from './prompts';
import type { Tracked } from './tracking/tracked';

/** When runs failed for want of a file that the project's folder has, offers to give it to them. */
export async function offerMissingFile(tracked: Tracked): Promise<void> {
  const missing = await tracked.ask((experiment, host) => experiment.findMissingFile(host));
  if (!missing) return;
  notify('warning', missing.message, {
    ...(missing.keys.includes('files') && {
      'Add to files': () => edit(tracked, (text) => addToFiles(text, missing.name)),
    }),
    ...(missing.keys.includes('links') && { 'Add to links': () => link(tracked, missing) }),
  });
}

async function link(tracked: Tracked, { name }: MissingFile): Promise<void> {
  const { host } = tracked.info;
  const path =
    host === null
      ? name
      : await input({
          prompt: `Where is ${name} on ${host}? It is never copied.`,
          placeHolder: `/scratch/me/${name}`,
          validateInput: (typed) =>
            /^[/~]/.test(typed.trim()) ? null : 'Give a path that begins with / or ~.',
        });
  await edit(tracked, (text) => addToLinks(text, name, path));
}

async function edit({ info, ref }: Tracked, make: (text: string) => Edit | undefined): Promise<void> {
  const editor = await vscode.window.showTextDocument(vscode.Uri.file(info.configFile));
  const { document } = editor;
  const change = make(document.getText());
  const range =
    change && new vscode.Range(document.positionAt(change.span.start), document.positionAt(change.span.end));
  if (!range || !(await editor.edit((builder) => builder.replace(range, change.text))))
    throw new UserError(`Cannot change ${info.configFile}.`, 'Add it by hand.');
  editor.revealRange(range);
  notify('info', 'Added. An update runs the failed runs with it.', {
    'Update Experiment': () =>
      vscode.commands.executeCommand('trellis.updateExperiment', { experiment: ref }),
  });
}
