// A lock's paths are absolute, and its project may since have been moved, or copied from a cluster.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { parse } from 'smol-toml';
import { decodeText } from '../../../text/decode';
import type { GourdLock } from './lock';

export interface Places {
  /** It may not exist, since a lock does not name its config. */
  readonly configFile: string;
  /** As it is today, unchecked. Empty if there is none. */
  readonly config: Readonly<Record<string, unknown>>;
  readonly outputPath: string;
  readonly metricsPath: string;
  /** Where a file that lay in the project is now. */
  readonly move: (path: string) => string;
}

const LEVELS_ABOVE = 4;

export function placesOf(lock: GourdLock, experimentsFolder: string, number: number): Places {
  const { configFile, config } = configAbove(experimentsFolder);
  const home = slashed(lock.home);
  const fromHome = (path: string) => resolve(experimentsFolder, posix.relative(home, slashed(path)));
  const find = (recorded: string, key: string) => {
    const written = config[key];
    const today = typeof written === 'string' ? [resolve(dirname(configFile), written)] : [];
    const folders = [fromHome(recorded), ...today, recorded, experimentsFolder];
    return folders.find((folder) => existsSync(join(folder, String(number)))) ?? fromHome(recorded);
  };
  const wayUp = posix.relative(slashed(experimentsFolder), slashed(dirname(configFile)));
  const oldRoot = `${posix.resolve(home, wayUp)}/`;
  return {
    configFile,
    config,
    outputPath: find(lock.output_folder, 'output_path'),
    metricsPath: find(lock.metrics_folder, 'metrics_path'),
    move: (path) =>
      oldRoot !== '//' && /^(\/|\w:)/.test(path) && slashed(path).startsWith(oldRoot) ? fromHome(path) : path,
  };
}

/** The nearest config that keeps its experiments in the folder. */
function configAbove(experimentsFolder: string): Pick<Places, 'configFile' | 'config'> {
  let folder = experimentsFolder;
  for (let level = 0; level <= LEVELS_ABOVE; level++, folder = dirname(folder)) {
    for (const configFile of configsIn(folder)) {
      const config = tomlOf(configFile);
      const written = config.experiments_folder;
      if (typeof written === 'string' && resolve(folder, written) === experimentsFolder)
        return { configFile, config };
    }
  }
  return { configFile: join(dirname(experimentsFolder), 'gourd.toml'), config: {} };
}

function configsIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => /(^|\.)gourd\.toml$/.test(name));
    return names.sort((a, b) => a.length - b.length).map((name) => join(folder, name));
  } catch {
    return [];
  }
}

function tomlOf(file: string): Record<string, unknown> {
  try {
    return parse(decodeText(readFileSync(file)).text);
  } catch {
    return {};
  }
}

/** So that a path of any system can be compared with another of that system. */
function slashed(path: string): string {
  return path.startsWith('/') ? path : `/${path.replace(/^\\\\\?\\/, '').replaceAll('\\', '/')}`;
}
