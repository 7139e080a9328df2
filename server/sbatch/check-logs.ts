// Log files that Slurm cannot open. The job then fails at once, and leaves no output to say why.
import { existsSync } from 'node:fs';
import { dirname, posix, resolve } from 'node:path';
import { isAtLeast } from '../../core/slurm/releases';
import type { Problem } from '../../core/text/problem';
import type { Document } from '../language';
import type { Workspace } from '../workspace';
import { valueOf, type Component } from './arguments';
import { changeTo, problem } from './rules';

export function checkLogs(document: Document, component: Component, workspace: Workspace): Problem[] {
  return ['output', 'error'].flatMap((name) => {
    const asked = valueOf(component, name);
    if (!asked) return [];
    const { value, span } = asked;
    const report = (cause: string, mended?: string) => [
      problem('log-folder', span, `${cause} The job will fail without any output.`, changeTo(span, mended)),
    ];
    if (/(^|\/)\.{1,2}$|\/$/.test(value))
      return report(
        'This names a folder, not a file in it.',
        `${value.replace(/\/$/, '')}/%j.${name.slice(0, 3)}`,
      );
    // Later releases make the folder.
    if (isAtLeast(workspace.settings.slurmVersion, '23.02')) return [];
    const folder = posix.dirname(posix.normalize(value));
    if (/%\d*[jJA]/.test(folder.replaceAll('%%', '')))
      return report(
        'Before Slurm 23.02 the folder must exist, and none can be named after a job that has no id yet.',
      );
    if (folder === '.' || !makes(document.text, folder)) return [];
    const path = resolve(dirname(document.path), valueOf(component, 'chdir')?.value ?? '', folder);
    workspace.dependOn(path);
    return existsSync(path)
      ? []
      : report(
          `Before Slurm 23.02 this is opened before the script's mkdir runs, so make ${folder} before you submit.`,
        );
  });
}

function makes(script: string, folder: string): boolean {
  return [...script.matchAll(/^[ \t]*mkdir[ \t]([^\n#;&|]*)/gm)].some(([, words = '']) =>
    words.split(/\s+/).some((word) => posix.normalize(`${word.replace(/["']/g, '')}/`) === `${folder}/`),
  );
}
