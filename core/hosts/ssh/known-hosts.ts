import { createHash, createHmac, randomBytes } from 'node:crypto';
import { quoteCommand } from '../quote';
import { confirmOnce, isNowhere } from './accepted-keys';
import type { Destination } from './destination';
import { changedHostKey, LoginError, NeedsOpensshError } from './errors';
import type { Login } from './login';
import { matchesPatterns } from './patterns';
import { addToList, readList } from './user-list';

export interface KnownKey {
  /** `@revoked`, `@cert-authority` or nothing. */
  readonly marker: string | undefined;
  readonly type: string;
  readonly key: Buffer;
  readonly file: string;
  readonly line: number;
  /** Recorded without the port. As in ssh it can vouch for a key, but another key is no change. */
  readonly portless: boolean;
}

/** What the user's and the system's known_hosts files hold for a host. */
export async function readKnownKeys(destination: Destination): Promise<KnownKey[]> {
  const { hostKeyName, hostname, port, userKnownHosts, globalKnownHosts } = destination;
  const hasPort = hostKeyName === `[${hostname}]:${port}`;
  const known: KnownKey[] = [];
  for (const file of [...userKnownHosts, ...globalKnownHosts].filter((path) => !isNowhere(path))) {
    (await readList(file)).forEach((fields, index) => {
      const marker = fields[0]?.startsWith('@') ? fields.shift() : undefined;
      const [hosts = '', written = '', encoded = ''] = fields;
      const portless = !names(hosts, hostKeyName);
      if (hosts.startsWith('#') || (portless && !(hasPort && names(hosts, hostname)))) return;
      const key = Buffer.from(encoded, 'base64');
      const type = keyTypeOf(written);
      if (type === typeInside(key)) known.push({ marker, type, key, file, line: index + 1, portless });
    });
  }
  return known;
}

/** The type of key that a signature algorithm uses. */
export function keyTypeOf(algorithm: string): string {
  return algorithm.replace(/^rsa-sha2-\d+$/, 'ssh-rsa');
}

/** Returns only if the key is known, or if it is new and the user accepts it; then it is recorded. */
export async function verifyHostKey(
  destination: Destination,
  known: readonly KnownKey[],
  key: Buffer,
  login: Login,
): Promise<void> {
  const { alias: host, hostKeyName, requiredRsaBits } = destination;
  const type = typeInside(key) ?? '';
  const fingerprint = `SHA256:${createHash('sha256').update(key).digest('base64').replace(/=+$/, '')}`;
  const revoked = known.find((entry) => entry.marker === '@revoked' && entry.key.equals(key));
  if (revoked) {
    throw new LoginError(
      `The host key of ${host}, ${fingerprint}, is revoked at ${revoked.file}:${revoked.line}.`,
      'Tell the administrators; someone may be using a stolen key.',
    );
  }
  if (type === 'ssh-rsa' && rsaBits(key) < requiredRsaBits) {
    throw new LoginError(
      `The host key of ${host} has ${rsaBits(key)} bits, and RequiredRSASize asks for ${requiredRsaBits}.`,
      'Ask the administrators for a stronger key.',
    );
  }
  const plain = known.filter((entry) => entry.marker === undefined);
  const exact = plain.filter((entry) => !entry.portless);
  if ((exact.length > 0 ? exact : plain).some((entry) => entry.key.equals(key))) return;
  if (known.some((entry) => entry.marker === '@cert-authority')) {
    throw new NeedsOpensshError(host, ['host certificates']);
  }
  // The recorded types are asked for first, so a key of another type is a change too.
  const old = exact.find((entry) => entry.type === type) ?? exact[0];
  if (old) {
    const removal = quoteCommand(['ssh-keygen', '-f', old.file, '-R', hostKeyName]);
    throw changedHostKey(host, fingerprint, `${old.file}:${old.line}`, removal);
  }
  if (destination.strictHostKeys) {
    throw new LoginError(
      `The host key of ${host} is not known (${type} ${fingerprint}), and StrictHostKeyChecking is on.`,
      'Add the key that the administrators publish to your known_hosts.',
    );
  }
  const [file = 'none'] = destination.userKnownHosts;
  if (isNowhere(file)) return confirmOnce(hostKeyName, { host, type, fingerprint }, login);
  await login.confirmHostKey({ host, type, fingerprint });
  const name = destination.hashKnownHosts ? hashed(hostKeyName, randomBytes(20)) : hostKeyName;
  await addToList(file, [name, type, key.toString('base64')]);
}

/** A public key is a row of fields, each after its length. The first names its type. */
function fieldsOf(key: Buffer): Buffer[] {
  const fields: Buffer[] = [];
  for (let at = 0; at + 4 <= key.length;) fields.push(key.subarray(at + 4, (at += 4 + key.readUInt32BE(at))));
  return fields;
}

function typeInside(key: Buffer): string | undefined {
  return fieldsOf(key)[0]?.toString('latin1');
}

function rsaBits(key: Buffer): number {
  return BigInt(`0x0${fieldsOf(key)[2]?.toString('hex') ?? ''}`).toString(2).length;
}

function names(hosts: string, name: string): boolean {
  const salt = /^\|1\|([^|]+)\|/.exec(hosts)?.[1];
  if (salt !== undefined) return hosts === hashed(name, Buffer.from(salt, 'base64'));
  return matchesPatterns(name.toLowerCase(), hosts.toLowerCase().split(','));
}

function hashed(name: string, salt: Buffer): string {
  return `|1|${salt.toString('base64')}|${createHmac('sha1', salt).update(name).digest('base64')}`;
}
