import type { Task } from '../task';
import type { Download } from './download-model';
import type { HashedFile, KnownContents } from './contents';
import type { LocalFile } from './local-files';
import type { Host } from './host';

export type { Download };

/** What a path in a config is for. A remote site uploads some kinds and keeps others between experiments. */
export type PathRole = 'program' | 'afterscript' | 'input' | 'repository' | 'download' | 'folder';

/** Turns the paths that a config writes into the absolute paths that its programs will see. */
export interface SitePaths {
  resolve(written: string, role: PathRole): string;
  /** The matches as resolved inputs, in an order that is the same every time. */
  glob(written: string, options?: { filesOnly?: boolean }): Promise<string[]>;
}

/**
 * One project's place on the host that runs it. A site serves a single launch: it remembers the paths that
 * it resolved, and changes nothing until `upload` or `download`.
 */
export interface Site extends SitePaths {
  readonly host: Host;
  /** The folder on the host that holds this launch's uploads, and goes when its experiment does. */
  readonly snapshot?: string;
  /** Where the project's folder is, in the paths of programs and inputs that `resolve` gives. */
  readonly root: string;
  /** Globs of more files to upload, which the user gave outside the config. */
  readonly uploads: readonly string[];
  /** The files of this machine that were resolved or included so far, and exist. */
  files(): Promise<readonly LocalFile[]>;
  /** The paths of the files that `uploads` names. */
  uploadedFiles(): Promise<string[]>;
  /** Has more files of this machine go with the launch. */
  include(paths: readonly string[]): void;
  /** The folder on the host for snapshots that experiments share. */
  snapshotsFolder(outputPath: string): string;
  /** Makes a folder of read-only files under `snapshotsFolder`, whole or not at all. */
  makeSnapshot(target: string, files: readonly HashedFile[], task: Task): Promise<void>;
  /**
   * Reasons to think twice about the files resolved so far, such as a binary for another processor.
   * Throws a UserError for one that is certain to fail, such as a file missing from the cluster.
   */
  inspect(): Promise<string[]>;
  /** Puts the files resolved so far where `resolve` and `glob` said they would be. */
  upload(task: Task, known?: KnownContents): Promise<void>;
  /** Downloads to a resolved path unless a file is there; never leaves half a file. */
  download(download: Download, task: Task): Promise<void>;
}
