// Making the project's files appear in a run's folder, and clearing them away again, as project.py does.
import * as fs from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { codeOf } from '../../errors';
import { WINDOWS } from '../../hosts/programs';
import type { BatchProgram } from '../protocol';

/** On Windows, where copying is slow, a folder with more is a link to the snapshot's read-only files. */
const MOST_FILES_A_FOLDER = 1000;

interface Entry {
  readonly kind: 'folder' | 'copy' | 'link';
  readonly name: string;
  readonly source: string;
  /** For a drive that has no links. */
  readonly instead?: readonly Entry[];
}

const views = new Map<BatchProgram, Entry[]>();
/** The later runs of a pipeline share a folder, which the last to end clears. */
const stages = new Map<string, { users: number; undo: (() => void)[] }>();

/** What the folder already has stays. Returns what takes the rest away, unless the run has changed it. */
export function appear(program: BatchProgram, folder: string): () => void {
  const stage = stages.get(folder) ?? { users: 0, undo: [] };
  const make = ({ kind, name, source, instead }: Entry) => {
    const path = join(folder, name);
    const isTaken =
      !fs.statSync(dirname(path), { throwIfNoEntry: false })?.isDirectory() || fs.existsSync(path);
    try {
      if (!isTaken) stage.undo.push(MAKERS[kind](source, path));
    } catch (error) {
      if (instead) instead.forEach(make);
      else if (kind !== 'link') throw error;
      else {
        const advice =
          'Put the project on a drive that has links, such as an NTFS one, or give the command the path itself';
        throw new Error(`the link ${name} cannot be made (${codeOf(error) ?? 'failed'}). ${advice}`, {
          cause: error,
        });
      }
    }
  };
  viewOf(program).forEach(make);
  if (program.project !== null) stage.undo.push(() => removeCompiled(folder));
  stages.set(folder, stage);
  stage.users++;
  return () => {
    if (--stage.users > 0) return;
    stages.delete(folder);
    for (const undo of stage.undo.reverse()) {
      try {
        undo();
      } catch {
        // A folder that holds what the run made, or something that it removed itself.
      }
    }
  };
}

/** A path of the config, on this machine. */
export function pathOf({ home }: BatchProgram, path: string): string {
  return resolve(home, path.replace(/^~(?=$|[/\\])/, homedir));
}

const MAKERS: Record<Entry['kind'], (source: string, path: string) => () => void> = {
  folder(_source, path) {
    fs.mkdirSync(path);
    return () => {
      removeCompiled(path);
      fs.rmdirSync(path);
    };
  },
  copy(source, path) {
    const { mode, mtimeMs, size } = fs.statSync(source);
    // In the past, so that any write shows.
    const seconds = Math.floor(mtimeMs / 1000) - 2;
    fs.copyFileSync(source, path, fs.constants.COPYFILE_FICLONE);
    fs.chmodSync(path, mode | 0o200);
    fs.utimesSync(path, seconds, seconds);
    return () => {
      const found = fs.lstatSync(path);
      if (found.size === size && found.mtimeMs < (seconds + 2) * 1000) fs.unlinkSync(path);
    };
  },
  link(source, path) {
    // Windows lets only administrators link to a file by name.
    const isFile = WINDOWS && fs.statSync(source, { throwIfNoEntry: false })?.isFile();
    if (isFile) fs.linkSync(source, path);
    else fs.symlinkSync(source, path, 'junction');
    return () => {
      const found = fs.lstatSync(path);
      if (found.isSymbolicLink() || (isFile && found.nlink > 1)) fs.unlinkSync(path);
    };
  },
};

function viewOf(program: BatchProgram): Entry[] {
  let view = views.get(program);
  if (!view) {
    const links = Object.entries(program.links).map(([name, target]): Entry => ({
      kind: 'link',
      name,
      source: pathOf(program, target),
    }));
    const own = new Set(Object.keys(program.links));
    views.set(
      program,
      (view = [...links, ...(program.project === null ? [] : walk(program.project, '', own))]),
    );
  }
  return view;
}

function walk(folder: string, prefix: string, skipped: ReadonlySet<string>): Entry[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry): Entry[] => {
    const [name, source] = [join(prefix, entry.name), join(folder, entry.name)];
    if (skipped.has(name)) return [];
    if (entry.isSymbolicLink()) return [{ kind: 'link', name, source: fs.readlinkSync(source) }];
    if (!entry.isDirectory()) return [{ kind: 'copy', name, source }];
    const below = walk(source, name, skipped);
    const isLinked = WINDOWS && below.length > MOST_FILES_A_FOLDER;
    const copied: Entry[] = [{ kind: 'folder', name, source }, ...below];
    return isLinked ? [{ kind: 'link', name, source, instead: copied }] : copied;
  });
}

function removeCompiled(folder: string): void {
  fs.rmSync(join(folder, '__pycache__'), { recursive: true, force: true });
}
