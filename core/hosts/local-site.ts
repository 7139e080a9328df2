import { statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { yieldingForEach } from '../yielding';
import { downloadHere } from './download';
import { localHost } from './local';
import { localFile, type LocalFile } from './local-files';
import { snapshotHere } from './local-snapshot';
import type { Site } from './site';

/** A project that runs where it lies. */
export function localSite(projectFolder: string): Site {
  const needed = new Set<string>();
  const include = (paths: readonly string[]) => {
    for (const path of paths) needed.add(path);
  };
  return {
    host: localHost,
    root: projectFolder,
    uploads: [],
    resolve(written, role) {
      const path = resolveLocalPath(projectFolder, written);
      if (role === 'program' || role === 'afterscript' || role === 'input') needed.add(path);
      return path;
    },
    async glob(written, options) {
      const matches = await (await import('./glob')).globHere(projectFolder, expandHome(written), options);
      include(matches);
      return matches;
    },
    // A folder that a run is given stays where it is, and may be far too large to look into.
    async files() {
      const files: LocalFile[] = [];
      await yieldingForEach(needed, (path) => {
        const found = statSync(path, { throwIfNoEntry: false });
        if (found?.isFile()) files.push(localFile(path, found));
      });
      return files;
    },
    uploadedFiles: () => Promise.resolve([]),
    include,
    snapshotsFolder: (outputPath) => join(outputPath, '.snapshots.trellis'),
    makeSnapshot: snapshotHere,
    inspect: () => Promise.resolve([]),
    upload: () => Promise.resolve(),
    download: downloadHere,
  };
}

/** A config's path on this machine: `~` expands, and a relative path starts at the project's folder. */
export function resolveLocalPath(projectFolder: string, written: string): string {
  return resolve(projectFolder, expandHome(written));
}

function expandHome(written: string): string {
  return /^~([/\\]|$)/.test(written) ? join(homedir(), written.slice(1)) : written;
}
