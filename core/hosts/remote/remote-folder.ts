import { UserError } from '../../errors';
import type { RemoteHost } from './host';
import { DEFAULT_REMOTE_FOLDER, remotePath } from './places';

const VARIABLE = /\$(?:(\w+)|\{(\w+)\})/g;

/** The remote folder as an absolute path. It may use the login's variables, as in `$SCRATCH/trellis`. */
export async function resolveRemoteFolder(
  host: RemoteHost,
  written = DEFAULT_REMOTE_FOLDER,
): Promise<string> {
  const names = [...written.matchAll(VARIABLE)].map(([, bare, braced]) => bare ?? braced ?? '');
  const answers = names.length === 0 ? [] : await host.runAll(names.map((name) => ['printenv', name]));
  const values = answers.map(({ stdout }) => stdout.replace(/\n$/, ''));
  const unset = names[values.indexOf('')];
  if (unset !== undefined) {
    throw new UserError(
      `The remote folder is ${written}, but your login on ${host.name} does not set ${unset}.`,
      'Write the path out, or export the variable in the set-up command.',
    );
  }
  const { home } = (await host.link()).machine;
  return remotePath(
    home,
    written.replace(VARIABLE, () => values.shift() ?? ''),
  );
}
