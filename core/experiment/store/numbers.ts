import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { claimFile, nullIfMissing, writeAtomically } from '../../hosts/files';
import type { Host } from '../../hosts/host';
import { localHost } from '../../hosts/local';
import { Layout } from './layout';
import type { ExperimentRecord } from './format';
import { readRecord, RECORD_FILE, storeFolder } from './files';
import { isGourds } from './gourd/read-only';

type Folders = Pick<ExperimentRecord, 'experimentsFolder' | 'outputPath' | 'metricsPath'>;

/** Holds the highest number ever deleted, so that a number never comes to mean another experiment. */
const RETIRED_FILE = '.trellis-retired';
const LOCK_NAME = /^([1-9]\d{0,8})\.lock$/;

/** The numbers of the experiments in a folder, ours and Gourd's, oldest first. */
export async function listExperiments(experimentsFolder: string): Promise<number[]> {
  const [names] = await localHost.list([experimentsFolder]);
  const numbers = numbersIn(names ?? [], /^(\d{1,9})\.trellis$/);
  const records = await Promise.all(
    numbers.map((number) => localHost.stat(join(storeFolder(experimentsFolder, number), RECORD_FILE))),
  );
  const all = [...numbers.filter((_, index) => records[index]), ...numbersIn(names ?? [], LOCK_NAME)];
  return [...new Set(all)].sort((a, b) => a - b);
}

/** An experiment's first record. For one of ours, nothing else is read. */
export async function readFirstRecord(experimentsFolder: string, number: number): Promise<ExperimentRecord> {
  if (!isGourds(experimentsFolder, number)) return readRecord(storeFolder(experimentsFolder, number));
  return (await (await import('./gourd/translate')).translate(experimentsFolder, number)).revision.record;
}

/** Whether Gourd has made experiments in a folder. */
export async function isGourdsToo(experimentsFolder: string): Promise<boolean> {
  const [names] = await localHost.list([experimentsFolder]);
  return numbersIn(names ?? [], LOCK_NAME).length > 0;
}

/** One above every experiment of which Trellis or Gourd has left a trace. */
export async function nextNumber(folders: Folders, host: Host): Promise<number> {
  const [here, there, retired] = await Promise.all([
    localHost.list([folders.experimentsFolder]),
    host.list([folders.outputPath, folders.metricsPath]),
    highestRetired(folders.experimentsFolder),
  ]);
  const names = [...here, ...there].flatMap((list) => list ?? []);
  return numbersIn(names, /^(\d{1,9})(?:\.trellis|\.lock)?$/).reduce((a, b) => Math.max(a, b), retired) + 1;
}

/** Takes the next number for the experiment with this id, here and on the host, whoever else is trying. */
export async function claimNumber(folders: Folders, host: Host, id: string): Promise<number> {
  for (let number = await nextNumber(folders, host); ; number++) {
    const store = storeFolder(folders.experimentsFolder, number);
    if ((await claimFile(join(store, 'id'), id)) !== id) continue;
    try {
      if ((await host.claim(new Layout(folders, number, host.name).claim, id)) === id) return number;
    } catch (error) {
      await localHost.remove(store);
      throw error;
    }
    // Another project writes to the same output folder.
    await localHost.remove(store);
  }
}

export async function retireNumber(experimentsFolder: string, number: number): Promise<void> {
  if (number <= (await highestRetired(experimentsFolder))) return;
  await writeAtomically(join(experimentsFolder, RETIRED_FILE), `${number}\n`);
}

async function highestRetired(experimentsFolder: string): Promise<number> {
  const text = await readFile(join(experimentsFolder, RETIRED_FILE), 'utf8').catch(nullIfMissing);
  return numbersIn([text ?? ''], /^(\d{1,9})\s*$/)[0] ?? 0;
}

function numbersIn(names: readonly string[], pattern: RegExp): number[] {
  return names.flatMap((name) => pattern.exec(name)?.slice(1).map(Number) ?? []);
}
