import { dirname, sep } from 'node:path';
import * as vscode from 'vscode';
import { CancelledError, UserError } from '../../../core/errors';
import { isConfig, type ConfigFiles } from '../config-files';
import { answered, notify, pick } from '../prompts';

/** The path of the config that a command is meant for, with what the user has typed saved to disk. */
export async function savedConfigFile(configs: ConfigFiles, argument: unknown): Promise<string> {
  const uri = await chooseConfig(configs, argument);
  if (uri.scheme === 'untitled') return answered(await vscode.workspace.saveAs(uri)).fsPath;
  if (uri.scheme !== 'file') {
    throw new UserError(
      'This copy of the experiment file is not on the disk.',
      'Open the file itself and run that.',
    );
  }
  // The programs and the input schema beside it are as much a part of the experiment.
  const folder = dirname(uri.fsPath) + sep;
  for (const document of vscode.workspace.textDocuments) {
    const belongs = document.uri.scheme === 'file' && document.uri.fsPath.startsWith(folder);
    if (belongs && document.isDirty && !(await document.save())) {
      throw new UserError(
        `${document.uri.fsPath} could not be saved.`,
        'Save it or revert it, then try again.',
      );
    }
  }
  return uri.fsPath;
}

/** A menu passes a Uri, and a code lens passes one as text. */
async function chooseConfig(configs: ConfigFiles, argument: unknown): Promise<vscode.Uri> {
  if (argument instanceof vscode.Uri) return argument;
  if (typeof argument === 'string') return vscode.Uri.parse(argument, true);
  const active = vscode.window.activeTextEditor?.document;
  if (active && isConfig(active)) return active.uri;

  const items = (await configs.list()).map((file) => ({
    file,
    label: vscode.workspace.asRelativePath(file),
  }));
  const [first] = items;
  if (!first) {
    const message = configs.wasCutShort
      ? 'This workspace is too large to search whole. Open your gourd.toml, and try again.'
      : 'There is no gourd.toml in this workspace.';
    notify('info', message, {
      'New Experiment…': () => vscode.commands.executeCommand('trellis.newExperiment'),
    });
    throw new CancelledError();
  }
  const { file } = items.length === 1 ? first : await pick(items, { placeHolder: 'Which experiment file?' });
  return vscode.Uri.file(file);
}
