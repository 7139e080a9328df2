import { codeOf, type UserError } from '../../errors';
import { changedHostKey, LoginError, RefusedError, unreachable } from './errors';

/** Why ssh gave up, from its stderr. Only a host that is out of reach is tried again unasked. */
export function explainSsh(name: string, said: string, speaker = 'ssh', doing?: 'config'): UserError {
  const lines = said.split(/[\r\n]+/).filter((line) => line.trim() && !/UNKNOWN port 65535/.test(line));
  const refusal = lines.findLast((line) =>
    /Permission denied \(|Too many authentication failures/.test(line),
  );
  const words = (refusal ?? lines.slice(-2).join(' ')).replace(/\p{Cc}+/gu, ' ');
  if (/^ssh_askpass: exec\(.*\): Permission denied/m.test(said)) {
    return new LoginError(
      `The login to ${name} has a question, but ssh may not run the program that shows it.`,
      'Set TMPDIR to a folder that is not mounted noexec.',
    );
  }
  const place = /^Offending \S+ key in (.+?)\r?$/m.exec(said)?.[1];
  if (place !== undefined) {
    const fingerprint = /SHA256:[\w+/]+/.exec(said)?.[0] ?? 'another';
    const host = /^Host key for (\S+) has changed/m.exec(said)?.[1] ?? name;
    const removal = /ssh-keygen -f .+/.exec(said)?.[0] ?? `ssh-keygen -R '${host}'`;
    return changedHostKey(host, fingerprint, place, removal);
  }
  if (refusal !== undefined) {
    return new RefusedError(
      `The login to ${name} was refused: ${speaker} said "${words}".`,
      'Check your answers, and User and IdentityFile in your SSH config.',
    );
  }
  if (
    doing === 'config' ||
    /Host key verification failed|bad configuration option|Bad owner|Unable to negotiate/i.test(said)
  ) {
    return new LoginError(
      `The login to ${name} failed: ${speaker} said "${words}".`,
      `Mend that so that "ssh ${name}" works in a terminal.`,
    );
  }
  return unreachable(name, words ? `${speaker} said "${words}"` : 'the connection closed');
}

export function cannotRunSsh(error: Error): LoginError {
  const why = codeOf(error) === 'ENOENT' ? 'it is not on the PATH' : error.message;
  return new LoginError(`Cannot run ssh: ${why}.`, 'Install OpenSSH, or use the transport "ssh2".');
}
