import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { waitFor } from '../processes';
import { Project } from '../project';
import { Editor } from './editor';

const WATCHED = ['sbatch', 'squeue', 'sinfo', 'scontrol', 'sacct', 'sacctmgr', 'ssh', 'python3'];

/** VS Code's own figure in milliseconds, which covers loading an extension's code and its `activate`. */
export async function activationTime(editor: Editor, name: RegExp): Promise<number> {
  await editor.command('Developer: Show Running Extensions');
  const row = editor.page
    .locator('.runtime-extensions-editor .extension')
    .filter({ has: editor.page.locator('.name', { hasText: name }) });
  const read = async () => /(\d+)ms/.exec(await row.locator('.activation-time').innerText());
  return Number((await waitFor(`the activation of ${name}`, read))[1]);
}

/** What Trellis starts when a plain shell script activates it in a workspace that has no use for it. */
export async function startedNeedlessly(extensionsFolder: string): Promise<string[]> {
  const traps = WATCHED.map((name) => [`bin/${name}`, `#!/bin/sh\necho ${name} >>"$TRAP_LOG"\n`]);
  const project = new Project({ 'work/hello.sh': 'echo hello\n', ...Object.fromEntries(traps) });
  const env = { PATH: project.path('bin') + delimiter + process.env.PATH, TRAP_LOG: project.path('trapped') };
  const editor = new Editor({ folder: project.path('work'), extensionsFolder, env });
  try {
    await editor.start();
    await editor.openFile('hello.sh');
    await activationTime(editor, /^Trellis/);
    const trapped = existsSync(project.path('trapped')) ? project.read('trapped').trimEnd().split('\n') : [];
    return [...trapped, ...commandLines().filter((line) => line.includes(`${extensionsFolder}/trellis`))];
  } finally {
    await editor.stop();
    await project.remove();
  }
}

export function commandLines(): string[] {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ');
    } catch {
      return [];
    }
  });
}
