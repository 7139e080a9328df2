import { existsSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { explainWriteError } from '../../core/hosts/files';
import { nearestRelease } from '../../core/slurm/releases';
import { applyEdits } from '../../core/text/edits';
import { Disk } from '../../server/disk';
import { configOf } from '../../server/slurm-conf/config';
import { TOPOLOGY_CONF } from '../../server/slurm-conf/keys/topology';
import { judge } from '../../server/slurm-conf/topology/check-conf';
import { editsFor, planOf } from '../../server/slurm-conf/topology/plan';
import type { Document, Workspace } from '../../server/workspace';
import type { GlobalOptions } from '../options';
import { printJson } from '../output';

export interface SplitOptions extends GlobalOptions {
  readonly size: number;
  readonly nodes?: string;
  readonly into?: 'switches' | 'blocks';
  readonly prefix?: string;
  readonly write?: boolean;
  readonly slurmVersion?: string;
}

/** Prints the folder's topology.conf as it is after the split, or with `write` saves it. */
export async function split(folder: string, options: SplitOptions): Promise<void> {
  if (options.host !== undefined)
    throw new UserError(
      "Trellis never changes a cluster's configuration.",
      'Leave out --host, and name a folder of this machine.',
    );
  const path = resolve(join(folder, TOPOLOGY_CONF.fileName));
  const disk = new Disk();
  const document = existsSync(path)
    ? disk.load(path)
    : ({ path, text: '', encoding: 'utf-8' } satisfies Document);
  if ('reason' in document)
    throw new UserError(`${path} cannot be read: ${document.reason}.`, 'Name another folder.');
  const workspace: Workspace = {
    settings: { slurmVersion: nearestRelease(options.slurmVersion), strict: false, remote: false },
    read: (other) => disk.read(resolve(other)),
    dependOn: () => undefined,
  };
  const asked = options.into && (options.into === 'blocks' ? 'block' : 'switch');
  const kind = asked ?? planOf(document, workspace).kind ?? 'switch';
  const step = {
    action: 'split',
    kind,
    nodes: options.nodes ?? '',
    name: options.prefix ?? '',
    size: options.size,
  } as const;
  const result = { ...document, text: applyEdits(document.text, editsFor(document, step, workspace)) };
  if (options.write) {
    // In place, which keeps the owner and the mode. Comments in an older encoding keep their bytes.
    await writeFile(path, result.text, document.encoding === 'legacy' ? 'latin1' : 'utf8').catch(
      (error: unknown) => {
        throw explainWriteError(error, path);
      },
    );
  }
  if (options.json) printJson({ file: path, written: options.write === true, text: result.text });
  else process.stdout.write(options.write ? `Wrote ${path}.\n` : result.text);
  const { unread } = judge(configOf(result, TOPOLOGY_CONF, workspace), workspace);
  if (unread !== undefined) console.error(`warning: ${unread}`);
}
