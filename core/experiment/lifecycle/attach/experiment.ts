// Rebuilds stores from what their host keeps.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { claimFile } from '../../../hosts/files';
import type { Host } from '../../../hosts/host';
import { machineName } from '../../../hosts/machine-name';
import {
  parseRecord,
  RECORD_FILE,
  REVISION_FILES,
  storeFolder,
  writeRecord,
  writeState,
} from '../../store/files';
import type { ExperimentRecord } from '../../store/format';
import { COPY_FOLDER, fetchRevision, readHostState } from '../../store/host-copy';
import { joinOn } from '../../store/layout';
import { Store } from '../../store/store';

/** An experiment that a host has. */
export interface Found {
  /** Holds its record: the copy of its store, or the store itself. */
  readonly folder: string;
  readonly record: ExperimentRecord;
}

export interface Home {
  readonly configFile: string;
  readonly experimentsFolder: string;
  readonly connection: Readonly<Record<string, string>>;
}

/** As deep as `~/.trellis/projects/NAME/results/today/1.trellis`. */
const DEPTH = 4;
const FOLDERS_A_LEVEL = 2000;
const STORE_NAME = /^\d{1,9}\.trellis$/;
/** Runs' folders, uploads, and names that are hardly a folder's. */
const PASSED_OVER =
  /^(\d+|\..*|cache|snapshots|unfinished|node_modules)$|\.(trellis|out|py|lock|toml|txt|md|json|csv)$/;

/** The experiments in a folder of the host or a few levels below it, oldest first. */
export async function findOnHost(host: Host, folder: string): Promise<Found[]> {
  const joinThere = joinOn(host.name);
  const isStore = /(^|[/\\])\d{1,9}\.trellis[/\\]?$/.test(folder);
  const stores = isStore ? [folder] : [];
  let level = isStore ? [] : [folder];
  for (let depth = 0; depth <= DEPTH && level.length > 0; depth++) {
    const listings = await host.list(level).catch(() => Promise.all(level.map((one) => listOne(host, one))));
    const entries = level.flatMap((above, index) => (listings[index] ?? []).map((name) => ({ above, name })));
    const pathsOf = (test: (name: string) => boolean) =>
      entries.filter(({ name }) => test(name)).map(({ above, name }) => joinThere(above, name));
    stores.push(...pathsOf((name) => STORE_NAME.test(name)));
    level = pathsOf((name) => !PASSED_OVER.test(name)).slice(0, FOLDERS_A_LEVEL);
  }

  const found: Found[] = [];
  for (const store of stores) {
    const folders = [joinThere(store, COPY_FOLDER), store];
    const files = await host.read(folders.map((one) => ({ path: joinThere(one, RECORD_FILE) })));
    const [place, file] = [folders[files.findIndex(Boolean)], files.find(Boolean)];
    if (place === undefined || !file) continue;
    const record = parseRecord(joinThere(place, RECORD_FILE), file.data.toString());
    // A store whose runs are on yet another host, or a copy of a project, is not where the runs are.
    const [claim] = await host.read([
      { path: joinThere(record.outputPath, `${record.numberOnHost ?? record.info.number}.trellis`, 'id') },
    ]);
    const isKnown = found.some((other) => other.record.id === record.id);
    if (claim?.data.toString() === record.id && !isKnown) found.push({ folder: place, record });
  }
  return found.sort((a, b) => a.record.info.createdAt.localeCompare(b.record.info.createdAt));
}

/** The config of its newest revision. */
export async function configTextOf(host: Host, { folder, record }: Found): Promise<string> {
  const [names] = await host.list([folder]);
  const newest = (await readHostState(host, folder, names ?? [])).revisions.at(-1);
  const path = joinOn(host.name)(folder, newest ?? '', RECORD_FILE);
  const [file] = await host.read([{ path }]);
  return (file ? parseRecord(path, file.data.toString()) : record).info.provenance.configText;
}

/** Gives the experiment a store in a project, unless it has one there, and returns its number. */
export async function attach(host: Host, { folder, record }: Found, home: Home): Promise<number> {
  const { configFile, experimentsFolder, connection } = home;
  const numberOnHost = record.numberOnHost ?? record.info.number;
  let number = numberOnHost;
  const isFree = async () =>
    !existsSync(join(experimentsFolder, `${number}.lock`)) &&
    (await claimFile(join(storeFolder(experimentsFolder, number), 'id'), record.id)) === record.id;
  while (!(await isFree())) number++;
  const here = storeFolder(experimentsFolder, number);

  if (!existsSync(join(here, RECORD_FILE))) {
    const [names] = await host.list([folder]);
    const state = await readHostState(host, folder, names ?? []);
    await fetchRevision(host, folder, here, REVISION_FILES);
    for (const name of state.revisions)
      await fetchRevision(host, joinOn(host.name)(folder, name), join(here, name));
    await writeState(here, state);
    const { info } = record;
    const isSameMachine = host.name === null ? info.host === null : record.machine === machineName();
    const isOwn = isSameMachine && dirname(info.configFile) === dirname(configFile);
    await writeRecord(here, {
      ...record,
      info: { ...info, number, host: host.name, configFile },
      connection,
      experimentsFolder,
      numberOnHost,
      origin: isOwn
        ? record.origin
        : (record.origin ?? { configFile: info.configFile, experimentsFolder: record.experimentsFolder }),
    });
  }
  // Makes the host's copy where there was none, so that the stores take turns from now on.
  const store = await Store.open(experimentsFolder, number);
  await store.exclusively(host, (save) => (folder.endsWith(COPY_FOLDER) ? Promise.resolve() : save({})));
  return number;
}

/** One folder that may not be read hides no other. */
async function listOne(host: Host, folder: string): Promise<string[] | null> {
  return (await host.list([folder]).catch(() => []))[0] ?? null;
}
