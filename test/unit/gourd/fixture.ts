// Tests mark places in their texts: «a problem's range» and ‸ for the cursor. TOML has no use for either.
import { loadConfig } from '../../../core/gourd/load';
import { planRuns } from '../../../core/gourd/plan';
import { localSite } from '../../../core/hosts/local-site';
import type { Edit, Span } from '../../../core/text/problem';
import { Disk } from '../../../server/disk';
import type { Document } from '../../../server/language';
import type { LanguageSettings, Workspace } from '../../../server/workspace';
import { tempProject } from '../../lab/fixtures';
import type { Files, Project } from '../../lab/project';

export const FOLDERS = 'output_path = "out"\nmetrics_path = "out"\nexperiments_folder = "out"\n';
export const PROGRAM = '[program.p]\nbinary = "run.sh"\n';
export const INPUT = '[input.i]\narguments = ["1"]\n';
export const MINIMAL = FOLDERS + PROGRAM + INPUT;
export const SLURM =
  '[slurm]\nexperiment_name = "e"\noutput_folder = "logs"\npartition = "c"\naccount = "a"\n';
export const LIMITS = '[resource_limits]\ntime_limit = "5min"\ncpus = 1\nmem_per_cpu = 512\n';

export const SIX_LINES = `[program.train]
command = "python3 train.py --lr={lr} --seed {seed}"

[parameter]
lr = [1e-3, 0.01, 0.1]
seed = { from = 1, to = 5 }
`;

export const FILES: Files = { 'run.sh': '#!/bin/sh\n', 'data/a.txt': 'a', 'data/b.txt': 'b' };

export function unmark(marked: string): { text: string; spans: Span[]; offset: number } {
  const spans: Span[] = [];
  let [text, start, offset] = ['', 0, -1];
  for (const character of marked) {
    if (character === '«') start = text.length;
    else if (character === '»') spans.push({ start, end: text.length });
    else if (character === '‸') offset = text.length;
    else text += character;
  }
  return { text, spans, offset };
}

export function mark(text: string, spans: readonly Span[]): string {
  return applyEdits(
    text,
    spans.map((span) => ({ span, text: `«${text.slice(span.start, span.end)}»` })),
  );
}

export function applyEdits(text: string, edits: readonly Edit[]): string {
  return edits
    .toSorted((a, b) => b.span.start - a.span.start)
    .reduce(
      (result, edit) => result.slice(0, edit.span.start) + edit.text + result.slice(edit.span.end),
      text,
    );
}

export function workspaceWith(settings: Partial<LanguageSettings> = {}): Workspace {
  const disk = new Disk();
  return {
    settings: { slurmVersion: '22.05', strict: false, remote: false, ...settings },
    read: (path) => disk.read(path),
    dependOn: () => undefined,
  };
}

export function documentIn(project: Project, text: string, name = 'gourd.toml'): Document {
  return { path: project.path(name), text, encoding: 'utf-8' };
}

/** Loads and plans a config in a folder with a space, an accent and brackets in its name. */
export async function planOf(text: string | Uint8Array, files: Files = {}) {
  const project = tempProject({ ...FILES, ...files, 'gourd.toml': text });
  const config = await loadConfig(project.path('gourd.toml'));
  return { project, config, plan: await planRuns(config, localSite(project.folder)) };
}
