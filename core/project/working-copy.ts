// A project's lasting folder on an SSH host, kept in step with this machine's, for batch scripts to work in.
// Unlike a snapshot it is writable and shared, so that one job finds what the one before it left.
import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { z } from 'zod';
import { UserError } from '../errors';
import { hashFiles, type HashedFile, type KnownContents } from '../hosts/contents';
import type { Host } from '../hosts/host';
import { listLocalFiles } from '../hosts/local-files';
import type { Site } from '../hosts/site';
import type { Task } from '../task';
import { listProject } from './list';
import { isOutside, nameIn } from './project';
import { describeExcess } from './size';

/** In the folder: by name, the hash of each file as it was last put there. */
const LEDGER = '.trellis-copied.json';
const COPY_TIMEOUT_MS = 600_000;
const ledgerSchema = z.array(
  z.tuple([z.string().refine((name) => !name.split('/').includes('..')), z.string()]),
);

export interface CopyOptions extends Task {
  readonly known?: KnownContents;
  /** Asked before much is sent, with the largest parts; it throws to refuse. */
  readonly confirm: (excess: string) => Promise<unknown>;
}

/**
 * Sends what has changed in `project` since the last time, and removes what has been deleted. A file that was
 * also changed on the host is first moved aside; returns the new names of those.
 */
export async function updateWorkingCopy(
  site: Site,
  project: string,
  options: CopyOptions,
): Promise<string[]> {
  const { host } = site;
  const folder = site.resolve('.', 'folder');
  const local = await filesOf(site, project);
  const ledger = await readLedger(host, folder);
  const excess = describeExcess(local.filter(({ name }) => !ledger.has(name)));
  if (excess !== null) await options.confirm(excess);
  const files = await hashFiles(
    local,
    (path) => nameIn(project, path),
    options.known ?? new Map<string, never>(),
    options.signal,
  );
  const names = new Set(files.map(({ name }) => name));
  const present = await presentAmong(host, folder, [...new Set([...names, ...ledger.keys()])]);
  const changed = files.filter(({ name, sha256 }) => ledger.get(name) !== sha256 || !present.has(name));
  const deleted = [...ledger.keys()].filter((name) => !names.has(name) && present.has(name));
  await host.makeFolder(folder);
  if (changed.length + deleted.length === 0) return [];

  const threatened = [...changed.map(({ name }) => name).filter((name) => present.has(name)), ...deleted];
  const hashes = await each(
    host,
    folder,
    'if [ -f "$f" ]; then sha256sum < "$f"; else echo folder; fi',
    threatened,
  );
  const there = new Map(hashes.split('\n').map((line, index) => [threatened[index], line.slice(0, 64)]));
  const isOurs = (name: string) => there.get(name) === ledger.get(name);
  const clashes = changed.filter(
    ({ name, sha256 }) => present.has(name) && !isOurs(name) && there.get(name) !== sha256,
  );
  const ending = `.on-cluster-${new Date().toISOString().replace(/\D/g, '').slice(0, 14)}`;
  await each(
    host,
    folder,
    `mv "./$f" "./$f${ending}"`,
    clashes.map(({ name }) => name),
  );
  await each(host, folder, 'rm -f "./$f"', deleted.filter(isOurs));
  if (changed.length > 0) await send(site, folder, changed, options);
  await host.write(
    posix.join(folder, LEDGER),
    JSON.stringify(files.map(({ name, sha256 }) => [name, sha256])),
  );
  return clashes.map(({ name }) => name + ending);
}

async function filesOf(site: Site, project: string) {
  // The outputs of experiments have the same names there.
  const isOutput = (name: string) =>
    [...name.matchAll(/(?:^|\/)\d+(?=\/|$)/g)].some(({ index, 0: part }) =>
      existsSync(join(project, `${name.slice(0, index + part.length)}.trellis`)),
    );
  const uploads = (await listLocalFiles(await site.uploadedFiles())).files
    .map((file) => ({ ...file, name: nameIn(project, file.path) }))
    .filter(({ name }) => !isOutside(name));
  const all = [...(await listProject(project, isOutput)), ...uploads];
  return [...new Map(all.map((file) => [file.name, file])).values()];
}

async function readLedger(host: Host, folder: string): Promise<Map<string, string>> {
  const [file] = await host.read([{ path: posix.join(folder, LEDGER) }]);
  try {
    return new Map(ledgerSchema.parse(JSON.parse(file?.data.toString() ?? '[]')));
  } catch {
    // Without it, all is sent again and nothing is taken for ours.
    return new Map();
  }
}

async function presentAmong(host: Host, folder: string, names: readonly string[]): Promise<Set<string>> {
  const folders = [...new Set(names.map((name) => posix.dirname(name)))];
  const listings = await host.list(folders.map((name) => posix.join(folder, name)));
  return new Set(
    folders.flatMap((name, index) => listings[index]?.map((entry) => posix.join(name, entry)) ?? []),
  );
}

/** By way of a snapshot, so that what the host's cache has is not sent. A job that is reading a file keeps the old one. */
async function send(site: Site, folder: string, files: readonly HashedFile[], task: Task): Promise<void> {
  const { host, snapshot = '' } = site;
  await site.makeSnapshot(snapshot, files, task);
  try {
    const script = 'cp -R --remove-destination "$1"/. . && xargs -0 chmod u+w --';
    await shell(
      host,
      folder,
      [script, 'sh', snapshot],
      files.map(({ name }) => name),
    );
  } finally {
    await host.remove(snapshot);
  }
}

/** Runs a shell line for each name, as `$f`. */
async function each(host: Host, folder: string, line: string, names: readonly string[]): Promise<string> {
  if (names.length === 0) return '';
  return shell(host, folder, ['xargs -0 sh -c "$1" sh', 'sh', `for f; do ${line} || exit 255; done`], names);
}

async function shell(
  host: Host,
  cwd: string,
  words: readonly string[],
  names: readonly string[],
): Promise<string> {
  const options = { cwd, stdin: names.join('\0'), timeoutMs: COPY_TIMEOUT_MS };
  const { exitCode, stdout, stderr } = await host.run(['sh', '-c', ...words], options);
  if (exitCode === 0) return stdout;
  throw new UserError(
    `Cannot copy the project to ${cwd} on ${host.name ?? 'this machine'}: ${stderr.trim().split('\n')[0] ?? ''}.`,
    'Make room there or mend its permissions, then submit again.',
  );
}
