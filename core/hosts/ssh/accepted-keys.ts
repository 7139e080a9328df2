// Sites whose login nodes each have a key of their own tell users to keep no known hosts. For those, Trellis
// keeps a list of its own, with any number of keys for a name.
import { join } from 'node:path';
import { userFolder } from '../user-folder';
import type { Login, UnknownHostKey } from './login';
import { addToList, readList } from './user-list';

/** The ways to write "nowhere" for a known_hosts file, on any system. */
export function isNowhere(file: string): boolean {
  return /^(\/dev\/null|(\\{1,2}\.\\)?nul|none)$/i.test(file);
}

/** Returns only if the user has accepted this key for `name` before, or does so now. */
export async function confirmOnce(name: string, key: UnknownHostKey, login: Login): Promise<void> {
  const file = join(userFolder(), 'host-keys');
  const accepted = (await readList(file)).filter(([host]) => host === name);
  if (accepted.some(([, fingerprint]) => fingerprint === key.fingerprint)) return;
  await login.confirmHostKey({ ...key, others: accepted.length });
  await addToList(file, [name, key.fingerprint]);
}
