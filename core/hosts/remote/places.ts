import { createHash, randomBytes } from 'node:crypto';
import nodePath, { posix } from 'node:path';
import { machineName } from '../machine-name';

export const DEFAULT_REMOTE_FOLDER = '~/.trellis';

/** Where one launch of a project puts things on a host. docs/guide/remote.md draws the tree. */
export class Places {
  readonly cache: string;
  /** Uploads grow here, and move to `snapshot` once whole. */
  readonly unfinished: string;
  readonly snapshot: string;
  private readonly project: string;

  /** @param path The rules for paths on this machine. */
  constructor(
    readonly projectFolder: string,
    private readonly home: string,
    remoteFolder: string,
    private readonly path: nodePath.PlatformPath = nodePath,
  ) {
    const root = remotePath(home, remoteFolder);
    // The same account may be used from several machines, and for projects of the same name.
    // VS Code writes a drive's letter small, and a terminal large.
    const origin = `${machineName()}:${projectFolder.replace(/^[A-Z]:/, (drive) => drive.toLowerCase())}`;
    const mark = createHash('sha256').update(origin).digest('hex').slice(0, 8);
    const name = path.basename(projectFolder).replace(/[^\w.-]+/g, '_');
    const launch = `${new Date().toISOString().slice(0, 10)}-${randomBytes(4).toString('hex')}`;
    this.cache = posix.join(root, 'cache');
    this.unfinished = posix.join(root, 'unfinished');
    this.snapshot = posix.join(root, 'snapshots', launch);
    this.project = posix.join(root, 'projects', `${name}-${mark}`);
  }

  /** The host's own file that a config's path names, or null if it names one on this machine. */
  onHost(written: string): string | null {
    return isHostPath(written) ? remotePath(this.home, written.replaceAll(this.path.sep, '/')) : null;
  }

  here(written: string): string {
    return this.path.resolve(this.projectFolder, written);
  }

  /** A local file's place under a snapshot's root: its whole path, so that `../` leads where it does here. */
  mirrored(localPath: string): string {
    const { root } = this.path.parse(localPath);
    const parts = [...root.split(/[:/\\?]/), ...localPath.slice(root.length).split(this.path.sep)];
    return parts.filter(Boolean).join('/');
  }

  /** A local path's place that lasts from launch to launch. No path leads out of the project's own folder. */
  lasting(localPath: string): string {
    const relative = this.path.relative(this.projectFolder, localPath);
    const isInside = relative.split(this.path.sep)[0] !== '..' && !this.path.isAbsolute(relative);
    const parts = isInside ? relative.split(this.path.sep) : ['.outside', this.mirrored(localPath)];
    return posix.join(this.project, ...parts);
  }
}

/** Whether a config's path, in a launch on an SSH host, means a file of that host. */
export function isHostPath(written: string): boolean {
  return /^(\/|~([/\\]|$))/.test(written);
}

/** An absolute path on a host, where `~` and relative paths start at `home`. */
export function remotePath(home: string, written: string): string {
  return posix.resolve(home, written.replace(/^~(?=\/|$)/, '.'));
}
