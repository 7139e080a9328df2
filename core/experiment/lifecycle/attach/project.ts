// Finds a project's experiments on a host, and attaches them.
import { existsSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { parse } from 'smol-toml';
import { decodeText } from '../../../text/decode';
import { UserError } from '../../../errors';
import { experimentsFolderOf } from '../../../gourd/load';
import { claimFile } from '../../../hosts/files';
import type { Host } from '../../../hosts/host';
import type { Site } from '../../../hosts/site';
import { attach, configTextOf, findOnHost, type Found } from './experiment';

/** The experiments in the host's folder `named`, or else the project's own. Throws when there are none. */
export async function searchHost(site: Site, configFile: string, named?: string): Promise<Found[]> {
  const { host } = site;
  const isHere = host.name === null;
  const fromHome = named === undefined || isHere || /^[/~]/.test(named) ? named : `~/${named}`;
  const written = fromHome ?? outputPathOf(configFile);
  const folder = site.resolve(written, 'folder');
  const found = await findOnHost(host, folder);
  if (found.length > 0) return found;

  // Another laptop has a folder of its own on the host, under the same name and another mark.
  const own = site.resolve('.', 'folder');
  const [projects] = isHere || named !== undefined ? [] : await host.list([posix.dirname(own)]);
  const stem = (name: string) => name.replace(/-\w{8}$/, '');
  const paths = (projects ?? []).map((name) => posix.join(posix.dirname(own), name));
  const namesakes = paths.filter((path) => path !== own && stem(path) === stem(own));
  if (namesakes[0] !== undefined && namesakes.length === 1) return searchHost(site, configFile, namesakes[0]);
  const others = (namesakes.length > 0 ? namesakes : paths).slice(0, 10);
  throw new UserError(
    `There are no experiments in ${folder}${isHere ? '' : ` on ${host.name}`}.`,
    others.length > 0
      ? `Name the project's folder there, such as one of: ${others.join(', ')}.`
      : `Name the folder that holds their outputs${isHere ? ', and with --host the cluster that they ran on' : ''}.`,
  );
}

/** Not through `loadConfig`: after a `git clean`, files that the config names may be missing. */
function outputPathOf(configFile: string): string {
  try {
    const written = parse(decodeText(readFileSync(configFile)).text).output_path;
    return typeof written === 'string' ? written : '.';
  } catch {
    return '.';
  }
}

/** Returns their numbers here. A folder without a config gets that of the newest experiment. */
export async function attachAll(
  host: Host,
  found: readonly Found[],
  configFile: string,
  connection: Readonly<Record<string, string>>,
): Promise<number[]> {
  const newest = found.at(-1);
  if (newest && !existsSync(configFile)) await claimFile(configFile, await configTextOf(host, newest));
  const home = { configFile, experimentsFolder: await experimentsFolderOf(configFile), connection };
  const numbers: number[] = [];
  for (const one of found) numbers.push(await attach(host, one, home));
  return numbers;
}
