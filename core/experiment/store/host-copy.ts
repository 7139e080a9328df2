// The host keeps a copy of the store, beside the batches. From it `attach` rebuilds a lost store, and through it
// several stores of one experiment take turns: each new state must first win its number there.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { UserError } from '../../errors';
import { nullIfMissing, writeAtomically } from '../../hosts/files';
import type { Host } from '../../hosts/host';
import { parseState, RECORD_FILE, REVISION_FILES, STATE_FILE, writeState } from './files';
import type { State } from './format';
import { joinOn, type Layout } from './layout';

export const COPY_FOLDER = 'store';

/** The copy on a host, for as long as the experiment's lock is held. */
export class HostCopy {
  private constructor(
    private readonly host: Host,
    private readonly there: string,
    private readonly here: string,
    private readonly names: Set<string>,
  ) {}

  /** Undefined where the store is on the host itself, or the host's folder is no longer the experiment's. */
  static async open(host: Host, layout: Layout, here: string, id: string): Promise<HostCopy | undefined> {
    const there = layout.join(layout.work, COPY_FOLDER);
    const [[names], [claim]] = await Promise.all([host.list([there]), host.read([{ path: layout.claim }])]);
    const isNeedless = !names && host.name === null && layout.work === here;
    if (isNeedless || claim?.data.toString() !== id) return undefined;
    return new HostCopy(host, there, here, new Set(names));
  }

  /** Takes over what another store has done since `state`. Returns whether there was anything. */
  async pull(state: State): Promise<boolean> {
    if (newestSerial(this.names) <= state.serial) return false;
    const newer = await readHostState(this.host, this.there, this.names);
    for (const name of newer.revisions) {
      if (!state.revisions.includes(name))
        await fetchRevision(this.host, this.path(name), join(this.here, name));
    }
    await writeState(this.here, newer);
    return true;
  }

  /** Throws when another store has taken the state's number meanwhile. */
  async push(state: State): Promise<void> {
    if (!this.names.has(RECORD_FILE)) await this.send('');
    for (const name of state.revisions) if (!this.names.has(name)) await this.send(name);
    const text = JSON.stringify(state);
    if ((await this.host.claim(this.path(stateFile(state.serial)), text)) !== text) {
      throw new UserError(
        'This experiment was changed from another machine or project at the same moment.',
        'Nothing was started twice. Try again.',
      );
    }
    this.names.add(stateFile(state.serial));
  }

  /** Keeps so many states that a store cannot fall behind them all in the course of one turn. */
  async prune(): Promise<void> {
    const oldest = newestSerial(this.names) - STATES_KEPT;
    const old = [...this.names].filter((name) => (serialOf(name) ?? Infinity) <= oldest);
    await Promise.allSettled(old.map((name) => this.host.remove(this.path(name))));
  }

  /** The record goes last, as it does here. */
  private async send(revision: string): Promise<void> {
    const sendFile = async (name: string) => {
      const data = await readFile(join(this.here, revision, name)).catch(nullIfMissing);
      if (data) await this.host.write(this.path(revision, name), data);
    };
    await Promise.all(REVISION_FILES.map(sendFile));
    await sendFile(RECORD_FILE);
    this.names.add(revision || RECORD_FILE);
  }

  private path(...parts: string[]): string {
    return joinOn(this.host.name)(this.there, ...parts);
  }
}

const STATES_KEPT = 8;

/** The newest state in a folder of the host that has these names: a copy, or a store itself. */
export async function readHostState(host: Host, folder: string, names: Iterable<string>): Promise<State> {
  const serial = newestSerial(names);
  const path = joinOn(host.name)(folder, serial < 0 ? STATE_FILE : stateFile(serial));
  const [file] = await host.read([{ path }]);
  return parseState(path, file?.data.toString() ?? '');
}

export async function fetchRevision(
  host: Host,
  there: string,
  here: string,
  names = [...REVISION_FILES, RECORD_FILE],
): Promise<void> {
  for (const name of names) {
    const path = joinOn(host.name)(there, name);
    const parts: Buffer[] = [];
    for (let offset = 0; ; offset += PART_BYTES) {
      const [part] = await host.read([{ path, offset, maxBytes: PART_BYTES }]);
      if (part) parts.push(part.data);
      if (part?.data.length !== PART_BYTES) break;
    }
    if (parts.length > 0) await writeAtomically(join(here, name), Buffer.concat(parts));
  }
}

const PART_BYTES = 32 * 1024 * 1024;

function stateFile(serial: number): string {
  return `state-${serial}.json`;
}

function serialOf(name: string): number | undefined {
  const [, serial] = /^state-(\d+)\.json$/.exec(name) ?? [];
  return serial === undefined ? undefined : Number(serial);
}

function newestSerial(names: Iterable<string>): number {
  return Math.max(-1, ...[...names].map((name) => serialOf(name) ?? -1));
}
