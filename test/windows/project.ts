import { execa } from 'execa';
import { inject } from 'vitest';
import { tempProject } from '../lab/fixtures';
import type { Files, Project, ProjectOptions } from '../lab/project';
import { Windows } from '../lab/windows';

export const windows = new Windows(inject('winePrefix'));

/** A project whose `trellis` runs on Windows. */
export function windowsProject(files?: Files, options?: ProjectOptions): Project {
  return tempProject(files, {
    name: 'my projé & 日本 (1)',
    ...options,
    command: windows.trellis,
    env: windows.env,
  });
}

/** Runs one of the project's scripts in Windows' Node. */
export function nodeIn(project: Project, ...args: string[]) {
  const [program = '', ...rest] = [...windows.node, ...args];
  return execa(program, rest, { cwd: project.folder, env: windows.env });
}

/** A path in the project, as Windows writes it. */
export function windowsPath(project: Project, name: string): string {
  return `Z:${project.path(name).replaceAll('/', '\\')}`;
}
