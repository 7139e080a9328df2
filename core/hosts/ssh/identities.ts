import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import ssh2, { type ParsedKey } from 'ssh2';
import { agentIdentities, type Identity } from './agent';
import { hasEd25519 } from './algorithms';
import type { Destination } from './destination';
import { RefusedError } from './errors';
import { passphraseId, type Login } from './login';

const OPENSSH_KEY = /-----BEGIN OPENSSH PRIVATE KEY-----([^-]+)/;
const OPENSSH_MAGIC = 'openssh-key-v1\0';

/**
 * The keys of the config and of the agent, those of the config first: hosts hang up after a few refusals.
 * `unusable` gains the kinds of key that were passed over.
 */
export async function* identitiesOf(
  destination: Destination,
  login: Login,
  unusable: Set<string>,
): AsyncGenerator<Identity> {
  const held = new Set(await agentIdentities(destination.agent, unusable));
  const locked: (() => Promise<Identity>)[] = [];
  for (const file of destination.identityFiles) {
    const text = await readFile(file, 'utf8').catch(() => '');
    if (existsSync(`${file}-cert.pub`)) unusable.add('certificates');
    const plain = parseKey(text);
    const blob = plain?.getPublicSSH() ?? embeddedPublicKey(text) ?? (await publicKeyBeside(file));
    if (blob?.toString('latin1', 4, 7) === 'sk-') {
      unusable.add('security keys');
      continue;
    }
    if (!hasEd25519() && blob?.includes('ssh-ed25519')) {
      unusable.add('Ed25519 keys');
      continue;
    }
    const inAgent = [...held].find(({ publicKey }) => blob?.equals(publicKey.getPublicSSH()));
    if (inAgent) {
      held.delete(inAgent);
      yield inAgent;
    } else if (plain?.isPrivateKey()) {
      yield identityOf(plain, () => Promise.resolve(plain));
    } else if (text.includes('PRIVATE KEY') && !canUnlock(text)) {
      unusable.add(`the key format of ${file}`);
    } else if (text.includes('PRIVATE KEY')) {
      let key: Promise<ParsedKey> | undefined;
      const unlocked = () => (key ??= unlock(destination.alias, file, text, login));
      locked.push(async () => identityOf((blob && parseKey(blob)) ?? (await unlocked()), unlocked));
    }
  }
  if (!destination.identitiesOnly) yield* held;
  for (const identity of locked) yield await identity();
}

function identityOf(publicKey: ParsedKey, privateKey: () => Promise<ParsedKey>): Identity {
  return { publicKey, sign: async (data, { hash }) => (await privateKey()).sign(data, hash) };
}

async function unlock(host: string, file: string, text: string, login: Login): Promise<ParsedKey> {
  const key = parseKey(text, await login.ask({ host, text: `Passphrase for ${file}:` }, passphraseId(file)));
  if (key) return key;
  throw new RefusedError(`The passphrase for ${file} is wrong.`, 'Connect again to retype it.');
}

function parseKey(data: string | Buffer, passphrase?: string): ParsedKey | undefined {
  const key: ParsedKey | Error | undefined = ssh2.utils.parseKey(data, passphrase);
  return key instanceof Error ? undefined : key;
}

/** Whether a passphrase is all that ssh2 lacks. It takes ChaCha20 for a cipher that it can undo, wrongly. */
function canUnlock(text: string): boolean {
  const refusal: unknown = ssh2.utils.parseKey(text);
  const head = Buffer.from(OPENSSH_KEY.exec(text)?.[1] ?? '', 'base64').subarray(0, 64);
  return (
    refusal instanceof Error && refusal.message.includes('no passphrase given') && !head.includes('chacha20')
  );
}

/** OpenSSH's format has the public key in the clear, after the cipher, the key derivation and a count. */
function embeddedPublicKey(text: string): Buffer | undefined {
  const data = Buffer.from(OPENSSH_KEY.exec(text)?.[1] ?? '', 'base64');
  const after = (at: number) => (at + 4 <= data.length ? at + 4 + data.readUInt32BE(at) : Infinity);
  const start = after(after(after(OPENSSH_MAGIC.length))) + 4;
  return after(start) <= data.length ? data.subarray(start + 4, after(start)) : undefined;
}

async function publicKeyBeside(file: string): Promise<Buffer | undefined> {
  const encoded = (await readFile(`${file}.pub`, 'utf8').catch(() => '')).split(' ')[1];
  return encoded === undefined ? undefined : Buffer.from(encoded, 'base64');
}
