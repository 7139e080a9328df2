// An experiment stores how its host is reached, and a project may come from anyone. An SSH config can run any
// command here, and a set-up command any on the host. So only what the user has chosen before is used unasked.
import { createHash } from 'node:crypto';
import { join, resolve } from 'node:path';
import { UserError } from '../../errors';
import { expandHome } from '../ssh/config-file';
import { addToList, readList } from '../ssh/user-list';
import { userFolder } from '../user-folder';

/** What of a connection can do harm. */
export interface Way {
  readonly sshConfig?: string;
  readonly setup?: string;
}

/** Whether the user has reached the host in this way, or in any if none is given. */
export async function isOwnConnection(host: string, way?: Way): Promise<boolean> {
  const wanted = way && digestOf(way);
  const entries = await readList(listFile()).catch(unlessOurBug);
  return entries.some(([name, digest]) => name === host && (!wanted || digest === wanted));
}

/** A home folder that cannot be written is no reason to stop. */
export async function noteOwnConnection(host: string, way: Way): Promise<void> {
  if (!(await isOwnConnection(host, way)))
    await addToList(listFile(), [host, digestOf(way)]).catch(unlessOurBug);
}

function listFile(): string {
  return join(userFolder(), 'connections');
}

/** Only a digest is kept, because a set-up command may hold a token. */
function digestOf({ sshConfig, setup = '' }: Way): string {
  const parts = [sshConfig ? resolve(expandHome(sshConfig)) : '', setup];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

function unlessOurBug(error: unknown): string[][] {
  if (error instanceof UserError) return [];
  throw error;
}
