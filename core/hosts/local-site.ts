import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { downloadHere } from './download';
import { localHost } from './local';
import type { Site } from './site';

/** A project that runs where it lies. */
export function localSite(projectFolder: string): Site {
  return {
    host: localHost,
    resolve: (written) => resolveLocalPath(projectFolder, written),
    glob: async (written, options) =>
      (await import('./glob')).globHere(projectFolder, expandHome(written), options),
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
