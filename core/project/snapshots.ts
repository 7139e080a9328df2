// A snapshot is named after its contents, so launches of an unchanged project share one. It lasts for as long as
// an experiment holds it.
import { createHash } from 'node:crypto';
import nodePath, { posix } from 'node:path';
import type { HashedFile } from '../hosts/contents';
import type { Host } from '../hosts/host';
import { pruneSnapshotsHere } from '../hosts/local-snapshot';
import type { Site } from '../hosts/site';
import type { Task } from '../task';

/** Where the snapshot of these files is, or would be. */
export function snapshotPath(site: Site, outputPath: string, files: readonly HashedFile[]): string {
  const listing = files.map(({ name, sha256, executable }) => `${sha256}${executable ? 'x' : ' '}${name}`);
  const digest = createHash('sha256').update(listing.join('\0')).digest('hex').slice(0, 16);
  return pathsOn(site.host).join(site.snapshotsFolder(outputPath), digest);
}

/** Makes the snapshot unless it is there and whole, and notes that the experiment `holder` needs it. */
export async function holdSnapshot(
  site: Site,
  path: string,
  files: readonly HashedFile[],
  holder: string,
  task: Task,
): Promise<void> {
  const { host } = site;
  const { join } = pathsOn(host);
  const byFolder = new Map<string, string[]>([['.', []]]);
  for (const { name } of files) {
    const cut = name.lastIndexOf('/');
    const folder = cut < 0 ? '.' : name.slice(0, cut);
    if (!byFolder.has(folder)) byFolder.set(folder, []);
    byFolder.get(folder)?.push(name.slice(cut + 1));
  }
  await host.makeFolder(join(holdersOf(path), holder));
  const listings = await host.list([...byFolder.keys()].map((folder) => join(path, folder)));
  // Sites purge old files and leave their folders.
  const isWhole = [...byFolder.values()].every((names, index) => {
    const present = listings[index] && new Set(listings[index]);
    return present && names.every((name) => present.has(name));
  });
  if (isWhole) return;
  if (listings[0]) await removeSnapshot(host, path);
  await site.makeSnapshot(path, files, task);
}

/** Removes a snapshot once no other experiment holds it. */
export async function releaseSnapshot(host: Host, path: string, holder: string): Promise<void> {
  const { join, dirname } = pathsOn(host);
  const [holders] = await host.list([holdersOf(path)]);
  if (!holders?.includes(holder)) return;
  if (holders.length > 1) return host.remove(join(holdersOf(path), holder));
  await removeSnapshot(host, path);
  await host.remove(holdersOf(path));
  // An SSH host's cache is kept for a while, since filling it again takes an upload.
  if (host.name === null) await pruneSnapshotsHere(dirname(path));
}

/** A runner makes a folder read-only before it lets runs see it through a link. */
async function removeSnapshot(host: Host, path: string): Promise<void> {
  await host.remove(path).catch(async () => {
    await host.run(['find', path, '-type', 'd', '-exec', 'chmod', 'u+w', '{}', '+']);
    await host.remove(path);
  });
}

function holdersOf(path: string): string {
  return `${path}.holders`;
}

function pathsOn(host: Host): { join: (...parts: string[]) => string; dirname: (path: string) => string } {
  return host.name === null ? nodePath : posix;
}
