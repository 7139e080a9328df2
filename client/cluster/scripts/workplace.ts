// Where a script of this machine runs on a cluster that is reached over SSH.
import { basename, dirname, join, posix } from 'node:path';
import * as vscode from 'vscode';
import { UserError } from '../../../core/errors';
import type { KnownContents } from '../../../core/hosts/contents';
import { remotePath } from '../../../core/hosts/remote/places';
import { nameIn } from '../../../core/project/project';
import { updateWorkingCopy } from '../../../core/project/working-copy';
import { withProgress } from '../../commands';
import { confirm, input, notify, pick } from '../../experiments/prompts';
import type { Tools } from '../tools';
import { projectOf } from './lenses';
import type { Workplace } from './memory';

export interface Place {
  /** The project's folder on the host. */
  readonly root: string;
  /** Where the job starts. */
  readonly folder: string;
}

const known: KnownContents = new Map();

/** Asks the first time. An uploaded copy is brought up to date. */
export async function prepareWorkplace(tools: Tools, name: string, script: vscode.Uri): Promise<Place> {
  const project = projectOf(script);
  const below = nameIn(project, dirname(script.fsPath));
  const workplace = tools.memory.workplaceOf(name, project) ?? (await chooseWorkplace(tools, name, script));
  if (workplace !== 'upload') {
    const [root, host] = [workplace.folder, await tools.monitor.connect(name)];
    for (const folder of [posix.join(root, below), root])
      if ((await host.stat(folder))?.isFolder) return { root, folder };
    throw new UserError(
      `${name} no longer has ${root}.`,
      'Choose another folder with the lens above the script.',
    );
  }
  const site = await tools.monitor.hosts.site(name, join(project, 'gourd.toml'));
  const advice = 'To leave something out, add it to .gitignore.';
  const aside = await withProgress(`Copying the project to ${name}`, (task) =>
    updateWorkingCopy(site, project, {
      ...task,
      known,
      confirm: (excess) => confirm(`Upload it to ${name}?`, `${excess}\n\n${advice}`, 'Upload'),
    }),
  );
  const root = site.resolve('.', 'folder');
  if (aside.length > 0) {
    const more = aside.length > 3 ? ` and ${aside.length - 3} more` : '';
    notify(
      'warning',
      `Files that had also changed on ${name} are kept in ${root} as ${aside.slice(0, 3).join(', ')}${more}.`,
    );
  }
  const folder = posix.join(root, below);
  await site.host.makeFolder(folder);
  return { root, folder };
}

export async function chooseWorkplace(
  { monitor, memory, lenses }: Tools,
  name: string,
  script: vscode.Uri,
): Promise<Workplace> {
  const project = projectOf(script);
  const choices = [
    {
      label: "Beside this project's files",
      detail: `Each submission first copies what has changed in ${basename(project)}/ to ${name}, except what git ignores.`,
      uploads: true,
    },
    {
      label: `In a folder that ${name} already has…`,
      detail: 'Such as your clone. Only the script is sent.',
      uploads: false,
    },
  ];
  const options = { title: `Where should batch scripts run on ${name}?`, ignoreFocusOut: true };
  let workplace: Workplace = 'upload';
  if (!(await pick(choices, options)).uploads) {
    const host = await monitor.connect(name);
    const home = (await host.run(['printenv', 'HOME'])).stdout.trim();
    const before = memory.workplaceOf(name, project);
    const typed = await input({
      ...options,
      prompt: `The project's folder on ${name}.`,
      placeHolder: '~/my-project',
      value: typeof before === 'object' ? before.folder : undefined,
      validateInput: async (text) => {
        const found =
          text.trim() !== '' && (await host.stat(remotePath(home, text.trim())).catch(() => null));
        return found && found.isFolder ? undefined : `Give a folder that exists on ${name}.`;
      },
    });
    workplace = { folder: remotePath(home, typed) };
  }
  await memory.setWorkplace(name, project, workplace);
  lenses.redraw();
  return workplace;
}
