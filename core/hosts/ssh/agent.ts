import type { Duplex } from 'node:stream';
import ssh2, { type BaseAgent, type ParsedKey, type SigningRequestOptions } from 'ssh2';
import { hasEd25519 } from './algorithms';
import { RefusedError } from './errors';

/** A key to offer. It signs, and so asks for a passphrase, only once the host has said that it will do. */
export interface Identity {
  readonly publicKey: ParsedKey;
  sign(data: Buffer, options: SigningRequestOptions): Promise<Buffer>;
}

/** A length of one, and the agent protocol's request for its keys. */
const LIST_KEYS = Buffer.from([0, 0, 0, 1, 11]);

/** What ssh2 drops from an agent's list without a word. */
const BEYOND_SSH2 = { certificates: /-cert-v01@openssh\.com/, 'security keys': /\0\0\0.sk-(ssh|ecdsa)-/s };

/** The agent's keys. `unusable` gains the kinds of key that it holds besides. */
export async function agentIdentities(socket: string | null, unusable: Set<string>): Promise<Identity[]> {
  if (!socket) return [];
  const agent = ssh2.createAgent(socket);
  // An agent that has gone away is no reason to give up on the other ways in.
  const [keys, listing] = await Promise.all([
    new Promise<unknown[]>((resolve) => agent.getIdentities((_, found) => resolve(found ?? []))),
    rawListing(agent).catch(() => ''),
  ]);
  for (const [kind, pattern] of Object.entries(BEYOND_SSH2)) if (pattern.test(listing)) unusable.add(kind);
  if (!hasEd25519() && listing.includes('ssh-ed25519')) unusable.add('Ed25519 keys');
  return (keys as ParsedKey[]).map((publicKey) => ({
    publicKey,
    sign: (data, options) =>
      new Promise((resolve, reject) => {
        agent.sign(publicKey, data, options, (_, signature) => {
          if (signature) resolve(signature);
          else reject(new RefusedError('Your SSH agent refused to sign.', 'Unlock it, then try again.'));
        });
      }),
  }));
}

async function rawListing(agent: BaseAgent): Promise<string> {
  const stream = await new Promise<Duplex | undefined>((resolve) => {
    if (agent.getStream) agent.getStream((_, opened) => resolve(opened));
    else resolve(undefined);
  });
  let answer = Buffer.alloc(0);
  stream?.write(LIST_KEYS);
  for await (const chunk of stream ?? []) {
    answer = Buffer.concat([answer, chunk as Buffer]);
    if (answer.length >= 4 && answer.length >= 4 + answer.readUInt32BE(0)) break;
  }
  return answer.toString('latin1');
}
