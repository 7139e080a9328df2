import { UserError } from '../../errors';

/** Trying again cannot help until the user has done something. */
export class LoginError extends UserError {}

/** The host did not accept the key, password or code. */
export class RefusedError extends LoginError {}

/** The login worked, but the set-up command or Python did not. */
export class SetupError extends LoginError {}

/** The SSH config or the host asks for something that only the system's ssh can do. */
export class NeedsOpensshError extends LoginError {
  constructor(host: string, features: readonly string[]) {
    super(
      `The built-in SSH client could not log in to ${host}, and it lacks ${features.join(', ')}.`,
      'Use the system\'s ssh instead: the transport "openssh" (--transport openssh on the command line).',
    );
  }
}

/** The host is out of reach for now; waiting may be enough. */
export class OutOfReachError extends UserError {}

/** What was under way may or may not have happened. */
export class LinkLostError extends OutOfReachError {
  constructor(host: string, why: string) {
    super(`The link to ${host} was lost: ${why}.`, 'Check the network, then try again.');
  }
}

export function unreachable(host: string, why: string): UserError {
  return new OutOfReachError(
    `Cannot reach ${host}: ${why.replace(/\.$/, '')}.`,
    'Check the name, the network and any VPN, then try again.',
  );
}

export function changedHostKey(host: string, fingerprint: string, place: string, entry: string): LoginError {
  return new LoginError(
    `The host key of ${host} has changed: it is now ${fingerprint}, which is not the key at ${place}. ` +
      'Someone may be intercepting the connection, or the host was reinstalled.',
    `Ask the administrators whether the new key is theirs. If it is, remove the old one with: ${entry}`,
  );
}
