import { createHash, createHmac, randomBytes } from 'node:crypto';
import { appendFile, mkdir, readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf } from '../../errors';
import { explainWriteError, isMissing } from '../files';
import { quoteCommand } from '../quote';
import type { Destination } from './destination';
import { changedHostKey, LoginError, NeedsOpensshError } from './errors';
import type { Login } from './login';
import { matchesPatterns } from './patterns';

export interface KnownKey {
  /** `@revoked`, `@cert-authority` or nothing. */
  readonly marker: string | undefined;
  readonly type: string;
  readonly key: Buffer;
  readonly file: string;
  readonly line: number;
}

/** What the user's and the system's known_hosts files hold for a host. */
export async function readKnownKeys(destination: Destination): Promise<KnownKey[]> {
  const known: KnownKey[] = [];
  for (const file of [...destination.userKnownHosts, ...destination.globalKnownHosts]) {
    (await readText(file)).split('\n').forEach((text, index) => {
      const fields = text.trim().split(/\s+/);
      const marker = fields[0]?.startsWith('@') ? fields.shift() : undefined;
      const [hosts = '', type = '', key] = fields;
      if (key === undefined || hosts.startsWith('#') || !names(hosts, destination.hostKeyName)) return;
      known.push({ marker, type, key: Buffer.from(key, 'base64'), file, line: index + 1 });
    });
  }
  return known;
}

/** Returns only if the key is known, or if it is new and the user accepts it; then it is recorded. */
export async function verifyHostKey(
  destination: Destination,
  known: readonly KnownKey[],
  key: Buffer,
  login: Login,
): Promise<void> {
  const { alias: host, hostKeyName } = destination;
  const type = key.toString('latin1', 4, 4 + key.readUInt32BE(0));
  const fingerprint = `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
  const revoked = known.find((entry) => entry.marker === '@revoked' && entry.key.equals(key));
  if (revoked) {
    throw new LoginError(
      `The host key of ${host}, ${fingerprint}, is revoked at ${revoked.file}:${revoked.line}.`,
      'Tell the administrators; someone may be using a stolen key.',
    );
  }
  const plain = known.filter((entry) => entry.marker === undefined);
  if (plain.some((entry) => entry.key.equals(key))) return;
  if (known.some((entry) => entry.marker === '@cert-authority')) {
    throw new NeedsOpensshError(host, ['host certificates']);
  }
  // The recorded types are asked for first, so a key of another type is a change too.
  const old = plain.find((entry) => entry.type === type) ?? plain[0];
  if (old) {
    const removal = quoteCommand(['ssh-keygen', '-f', old.file, '-R', hostKeyName]);
    throw changedHostKey(host, fingerprint, `${old.file}:${old.line}`, removal);
  }
  if (destination.hostKeyChecking === 'strict') {
    throw new LoginError(
      `The host key of ${host} is not known (${type} ${fingerprint}), and StrictHostKeyChecking is on.`,
      'Add the key that the administrators publish to your known_hosts.',
    );
  }
  await login.confirmHostKey({ host, type, fingerprint });
  await record(destination, `${type} ${key.toString('base64')}`);
}

async function record(
  { userKnownHosts, hostKeyName, hashKnownHosts }: Destination,
  key: string,
): Promise<void> {
  const [file] = userKnownHosts;
  if (file === undefined) return;
  const name = hashKnownHosts ? hashed(hostKeyName, randomBytes(20)) : hostKeyName;
  const lineBreak = /[^\n]$/.test(await readText(file)) ? '\n' : '';
  try {
    await mkdir(dirname(file), { recursive: true, mode: 0o700 });
    await appendFile(file, `${lineBreak}${name} ${key}\n`, { mode: 0o600 });
  } catch (error) {
    throw explainWriteError(error, file);
  }
}

function names(hosts: string, name: string): boolean {
  const salt = /^\|1\|([^|]+)\|/.exec(hosts)?.[1];
  if (salt !== undefined) return hosts === hashed(name, Buffer.from(salt, 'base64'));
  return matchesPatterns(name.toLowerCase(), hosts.toLowerCase().split(','));
}

function hashed(name: string, salt: Buffer): string {
  return `|1|${salt.toString('base64')}|${createHmac('sha1', salt).update(name).digest('base64')}`;
}

/** An unreadable file is not an empty one: a changed key would pass for a new one. */
function readText(file: string): Promise<string> {
  return readFile(file, 'utf8').catch((error: unknown) => {
    if (isMissing(error)) return '';
    throw new LoginError(`Cannot read ${file}: ${messageOf(error)}.`, 'Make it readable, then try again.');
  });
}
