// What ssh2 offers a host. Desktop editors run it on BoringSSL, which has less than Node's OpenSSL.
import type { Algorithms } from 'ssh2';
import constants from 'ssh2/lib/protocol/constants.js';
import type { Destination } from './destination';
import { NeedsOpensshError } from './errors';
import { keyTypeOf, type KnownKey } from './known-hosts';
import { matchesPatterns } from './patterns';

/** BoringSSL tests a large group's prime for many seconds, during which every extension stands still. */
const SLOW_EXCHANGE = /^diffie-hellman-group(?!14)/;

export function algorithmsFor(
  { alias, hostKeyAlgorithms }: Destination,
  known: readonly KnownKey[],
): Algorithms {
  const usable = constants.DEFAULT_SERVER_HOST_KEY.filter((name) => allows(hostKeyAlgorithms, name));
  if (usable.length === 0) throw new NeedsOpensshError(alias, [`the HostKeyAlgorithms ${hostKeyAlgorithms}`]);
  const plain = known.filter(({ marker }) => marker === undefined);
  const exact = plain.filter(({ portless }) => !portless);
  const recorded = new Set((exact.length > 0 ? exact : plain).map(({ type }) => type));
  const isRecorded = (name: string) => recorded.has(keyTypeOf(name));
  // The host would show another of its keys, which would look like an attack.
  if (exact.length > 0 && !usable.some(isRecorded)) {
    throw new NeedsOpensshError(alias, [`${[...recorded].join(' and ')} host keys`]);
  }
  return {
    serverHostKey: usable.toSorted((a, b) => Number(isRecorded(b)) - Number(isRecorded(a))),
    kex: constants.DEFAULT_KEX.toSorted(
      (a, b) => Number(SLOW_EXCHANGE.test(a)) - Number(SLOW_EXCHANGE.test(b)),
    ),
  };
}

export function hasEd25519(): boolean {
  return constants.DEFAULT_SERVER_HOST_KEY.includes('ssh-ed25519');
}

/** A list replaces the default one, unless it starts with a sign: `-` takes away, `+` and `^` only add. */
function allows(list: string, algorithm: string): boolean {
  if (/^([+^]|$)/.test(list)) return true;
  return matchesPatterns(algorithm, list.replace(/^-/, '').split(',')) !== list.startsWith('-');
}
