import type { UserError } from '../../errors';
import { changedHostKey, LoginError, RefusedError, unreachable } from './errors';

/** Why ssh gave up, from its stderr. Only a host that is out of reach is tried again unasked. */
export function explainSsh(name: string, said: string, speaker = 'ssh'): UserError {
  const lines = said.split(/[\r\n]+/).filter((line) => line.trim() && !/UNKNOWN port 65535/.test(line));
  const words = lines
    .slice(-2)
    .join(' ')
    .replace(/\p{Cc}+/gu, ' ');
  const place = /^Offending \S+ key in (.+?)\r?$/m.exec(said)?.[1];
  if (place !== undefined) {
    const fingerprint = /SHA256:[\w+/]+/.exec(said)?.[0] ?? 'another';
    const host = /^Host key for (\S+) has changed/m.exec(said)?.[1] ?? name;
    const removal = /ssh-keygen -f .+/.exec(said)?.[0] ?? `ssh-keygen -R '${host}'`;
    return changedHostKey(host, fingerprint, place, removal);
  }
  if (/Permission denied \(|Too many authentication failures/.test(said)) {
    return new RefusedError(
      `The login to ${name} was refused: ${speaker} said "${words}".`,
      'Check your answers, and User and IdentityFile in your SSH config.',
    );
  }
  if (/Host key verification failed|bad configuration option|Bad owner|Unable to negotiate/i.test(said)) {
    return new LoginError(
      `The login to ${name} failed: ${speaker} said "${words}".`,
      `Mend that so that "ssh ${name}" works in a terminal.`,
    );
  }
  return unreachable(name, words ? `${speaker} said "${words}"` : 'the connection closed');
}
