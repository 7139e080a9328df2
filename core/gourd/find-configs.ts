// Looks for experiment files as a guest should: the workspace may be a home on a cluster's shared file system.
import type { Dirent } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';

export const CONFIG_SEARCH_LIMITS = { files: 500, milliseconds: 3000 };

const NUMBER = /^\d+$/;
/** A folder with one of these is an environment of Python's, or a cache. */
const NOT_A_PROJECT = ['pyvenv.cfg', 'conda-meta', 'CACHEDIR.TAG'];

export interface ConfigSearch {
  readonly files: readonly string[];
  /** False if a limit ended it. */
  readonly complete: boolean;
}

/** Goes through the nearest folders first, one at a time. It follows no link, and enters no folder of runs. */
export async function findConfigs(
  roots: readonly string[],
  limits = CONFIG_SEARCH_LIMITS,
): Promise<ConfigSearch> {
  const files: string[] = [];
  const folders = roots.map((path) => ({ path, isNumbered: false }));
  let isLate = false;
  const walk = async () => {
    for (const { path, isNumbered } of folders) {
      if (isLate || files.length >= limits.files) return false;
      const entries = await entriesOf(path);
      files.push(...configsAmong(path, entries));
      for (const name of worthEntering(entries, isNumbered)) {
        folders.push({ path: join(path, name), isNumbered: NUMBER.test(name) });
      }
    }
    return true;
  };
  // A file server that hangs holds a listing for ever, so the deadline does not wait for one.
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<false>((resolve) => (timer = setTimeout(resolve, limits.milliseconds, false)));
  const complete = await Promise.race([walk(), deadline]);
  isLate = true;
  clearTimeout(timer);
  return { files: files.slice(0, limits.files), complete };
}

/** The experiment files in the folder itself. */
export async function configsIn(folder: string): Promise<string[]> {
  return configsAmong(folder, await entriesOf(folder));
}

/** Whether a path within a workspace leads into an experiment's own folder or a run's, where copies may lie. */
export function isAmongRuns(relativePath: string): boolean {
  return /(^|[/\\])(\d+\.trellis|\d+[/\\](0|[1-9]\d*)[/\\](0|[1-9]\d*))[/\\]/.test(relativePath);
}

function entriesOf(folder: string): Promise<Dirent[]> {
  return readdir(folder, { withFileTypes: true }).catch(() => []);
}

function configsAmong(folder: string, entries: readonly Dirent[]): string[] {
  return entries
    .filter((entry) => /(^|\.)gourd\.toml$/.test(entry.name) && !entry.isDirectory())
    .map(({ name }) => join(folder, name));
}

/** Runs are in EXPERIMENT/PROGRAM/RUN, all numbers. The first has a record beside it, or a program 0 in it. */
function worthEntering(entries: readonly Dirent[], isNumbered: boolean): string[] {
  const names = new Set(entries.map(({ name }) => name));
  if (NOT_A_PROJECT.some((name) => names.has(name))) return [];
  const holdsRuns = (name: string) =>
    NUMBER.test(name) &&
    (names.has(`${name}.trellis`) || names.has(`${name}.lock`) || (isNumbered && names.has('0')));
  return entries
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name)
    .filter((name) => !/^\.|\.trellis$|^node_modules$|^__pycache__$/.test(name) && !holdsRuns(name));
}
