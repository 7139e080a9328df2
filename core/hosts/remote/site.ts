import { existsSync, statSync } from 'node:fs';
import { basename, join, posix } from 'node:path';
import { isCancellation, UserError } from '../../errors';
import type { Task } from '../../task';
import { plural } from '../../text/plural';
import { yieldingMap } from '../../yielding';
import { hashFiles, type HashedFile, type KnownContents } from '../contents';
import { GLOB_LIMITS, globHere, type GlobLimits } from '../glob';
import type { Host } from '../host';
import { localHost } from '../local';
import { resolveLocalPath } from '../local-site';
import type { Download, PathRole, Site } from '../site';
import { Fetcher } from './fetch';
import { flawOf, HEAD_BYTES, misfitOf } from './fitness';
import type { RemoteHost } from './host';
import { RemoteError } from './link';
import { listLocalFiles, type LocalFile, type LocalFiles } from '../local-files';
import { isHostPath, Places } from './places';
import type { Machine } from './protocol';
import { resolveRemoteFolder } from './remote-folder';
import { uploadSnapshot } from './upload';

export interface RemoteSiteOptions {
  readonly remoteFolder?: string;
  /** The remote folder as an earlier launch resolved it, instead. */
  readonly root?: string;
  /** Globs of more files to upload, from the project's folder. */
  readonly uploads?: readonly string[];
}

/** A project that lies here and runs on an SSH host. */
export async function remoteSite(
  host: RemoteHost,
  projectFolder: string,
  { remoteFolder, root, uploads = [] }: RemoteSiteOptions = {},
): Promise<Site> {
  const { machine } = await host.link();
  const places = new Places(
    projectFolder,
    machine.home,
    root ?? (await resolveRemoteFolder(host, remoteFolder)),
  );
  return new RemoteSite(host, machine, places, uploads);
}

/** Paths that runs need, and whether each is to be executed. */
type Needed = Map<string, boolean>;

class RemoteSite implements Site {
  private readonly neededHere: Needed = new Map();
  private readonly neededThere: Needed = new Map();
  /** The local path of each download whose `store` is relative. */
  private readonly localCopies = new Map<string, string>();
  private readonly downloads = new Set<string>();
  private readonly fetcher = new Fetcher();

  constructor(
    readonly host: RemoteHost,
    private readonly machine: Machine,
    private readonly places: Places,
    readonly uploads: readonly string[],
  ) {}

  get snapshot(): string {
    return this.places.snapshot;
  }

  get root(): string {
    return `${this.snapshot}/${this.places.mirrored(this.places.projectFolder)}`;
  }

  resolve(written: string, role: PathRole): string {
    const there = this.places.onHost(written);
    const here = this.places.here(written);
    if (role === 'folder') return there ?? this.places.lasting(here);
    if (role === 'repository') {
      // A clone needs the history, and not the work tree with its experiments.
      const hasWorkTree = statSync(join(here, '.git'), { throwIfNoEntry: false })?.isDirectory() ?? false;
      return there ?? this.resolve(hasWorkTree ? `${written}/.git` : written, 'input');
    }
    if (role === 'download') {
      const path = there ?? this.places.lasting(here);
      if (there === null) this.localCopies.set(path, here);
      this.downloads.add(path);
      return path;
    }
    const needed = there === null ? this.neededHere : this.neededThere;
    needed.set(there ?? here, role !== 'input' || needed.get(there ?? here) === true);
    return there ?? `${this.snapshot}/${this.places.mirrored(here)}`;
  }

  async glob(written: string, { filesOnly = false } = {}): Promise<string[]> {
    if (isHostPath(written)) return this.globThere(written, filesOnly);
    const matches = await globHere(this.places.projectFolder, written, { filesOnly });
    this.include(matches);
    return yieldingMap(matches, (path) => `${this.snapshot}/${this.places.mirrored(path)}`);
  }

  include(paths: readonly string[]): void {
    for (const path of paths) if (!this.neededHere.has(path)) this.neededHere.set(path, false);
  }

  async files(): Promise<readonly LocalFile[]> {
    return (await this.localFiles(await this.extraFiles())).files;
  }

  async uploadedFiles(): Promise<string[]> {
    return (await listLocalFiles((await this.extraFiles()).flat())).files.map(({ path }) => path);
  }

  async inspect(): Promise<string[]> {
    const extras = await this.extraFiles();
    await Promise.all([this.localFiles(extras), this.checkFilesThere()]);
    const unmatched = this.uploads.filter((_, index) => extras[index]?.length === 0);
    const misfits = await Promise.all([
      this.misfits(localHost, this.neededHere),
      this.misfits(this.host, this.neededThere),
    ]);
    return [
      ...misfits.flat(),
      ...unmatched.map((pattern) => `Nothing matches "${pattern}", of the files to upload.`),
    ];
  }

  async upload(task: Task, known: KnownContents = new Map()): Promise<void> {
    const { places } = this;
    const local = await this.localFiles(await this.extraFiles());
    const nameOf = (path: string) => places.mirrored(path);
    const files = await hashFiles(local.files, nameOf, known, task.signal);
    const folders = local.folders.map(nameOf);
    await uploadSnapshot(await this.host.link(), places, this.snapshot, { files, folders }, task);
  }

  snapshotsFolder(): string {
    return posix.dirname(this.snapshot);
  }

  async makeSnapshot(target: string, files: readonly HashedFile[], task: Task): Promise<void> {
    const folders = [...new Set(files.map(({ name }) => posix.dirname(name)))];
    try {
      await uploadSnapshot(await this.host.link(), this.places, target, { files, folders }, task);
    } catch (error) {
      // Another launch may have made the same snapshot meanwhile.
      if (isCancellation(error) || !(await this.host.stat(target).catch(() => null))) throw error;
    }
  }

  async download(download: Download, task: Task): Promise<void> {
    await this.fetcher.fetch(await this.host.link(), download, this.localCopies.get(download.path), task);
  }

  /** The matches of each pattern of `uploads`. */
  private extraFiles(): Promise<string[][]> {
    const { projectFolder } = this.places;
    const extras = this.uploads.map((pattern) =>
      globHere(projectFolder, pattern.startsWith('~') ? resolveLocalPath(projectFolder, pattern) : pattern),
    );
    return Promise.all(extras);
  }

  private async localFiles(extras: readonly string[][]): Promise<LocalFiles> {
    const local = await listLocalFiles([...this.neededHere.keys(), ...extras.flat()]);
    // Windows has no execute bits to keep, so what a file is for decides.
    const files = local.files.map((file) =>
      this.neededHere.get(file.path) ? { ...file, executable: true } : file,
    );
    return { ...local, files };
  }

  private async checkFilesThere(): Promise<void> {
    const paths = [...this.neededThere.keys()].filter((path) => !this.downloads.has(path));
    if (paths.length === 0) return;
    const { name } = this.host;
    const { result } = await (await this.host.link()).call('stat', { paths });
    paths.forEach((path, index) => {
      const found = result[index];
      if (!found) {
        const advice = existsSync(path) ? 'To upload the one on this machine' : 'For a file on this machine';
        throw new UserError(
          `${path} does not exist on ${name}.`,
          `An absolute path names a file of the cluster. ${advice}, write a relative path.`,
        );
      }
      if (this.neededThere.get(path) && (found.isFolder || !found.executable)) {
        throw new UserError(
          `${path} on ${name} is not an executable file.`,
          'Mend its path, or chmod +x it.',
        );
      }
    });
  }

  private async misfits(holder: Host, needed: Needed): Promise<string[]> {
    const programs = [...needed].flatMap(([path, isExecuted]) => (isExecuted ? path : []));
    const heads = await holder.read(programs.map((path) => ({ path, maxBytes: HEAD_BYTES }))).catch(() => []);
    return programs.flatMap((path, index) => {
      const head = heads[index];
      const misfit =
        head && (misfitOf(head.data, this.machine) ?? (holder === localHost ? null : flawOf(head.data)));
      return misfit ? `${basename(path)} ${misfit}` : [];
    });
  }

  private async globThere(written: string, filesOnly: boolean): Promise<string[]> {
    const folder = written.startsWith('~') ? this.machine.home : '/';
    const link = await this.host.link();
    const { result } = await link
      .call('glob', { folder, pattern: written.slice(1), limits: GLOB_LIMITS })
      .catch((error: unknown) => {
        if (!(error instanceof RemoteError) || error.code !== 'ELIMIT') throw error;
        const limit = error.words as keyof GlobLimits;
        const most = plural(GLOB_LIMITS[limit], limit === 'folders' ? 'folder' : 'file');
        throw new UserError(
          `The pattern "${written}" covers more than ${most} on ${link.name}.`,
          'Narrow it down.',
        );
      });
    const wanted = result.filter(([, isFolder]) => (isFolder ? !filesOnly : !written.endsWith('/')));
    return wanted.map(([path]) => path).sort();
  }
}
