import { CancelledError, UserError } from '../../core/errors';
import type { Experiment } from '../../core/experiment/experiment';
import { recogniseConnection } from '../../core/experiment/store/authorship';
import { quoteCommand } from '../../core/hosts/quote';
import { isOwnConnection } from '../../core/hosts/remote/own-connections';
import type { Connection } from '../../core/hosts/remote/session';
import { TRANSPORTS } from '../../core/hosts/ssh/channel';
import type { GlobalOptions } from '../options';
import { printable } from '../output';
import { canPrompt, confirm } from '../prompt';

/**
 * What may be used of the connection that an experiment stores. That of someone else's experiment takes a
 * question, which `-y` does not answer. With `--host`, the flags alone say how the host is reached.
 */
export async function storedConnection(
  { info: { number }, connection }: Experiment,
  host: string,
  experimentsFolder: string,
  options: GlobalOptions,
): Promise<Connection> {
  const { sshConfig = connection.sshConfig, setup = connection.setup } = options;
  const stored = { sshConfig, setup, transport: TRANSPORTS.find((name) => name === connection.transport) };
  const isOwn = async () => (await isOwnConnection(host, connection)) || isOwnConnection(host, stored);
  if (await isOwn()) return stored;
  await recogniseConnection(experimentsFolder, number);
  if (await isOwn()) return stored;
  if (options.host === host) return {};

  const flags = printable(
    quoteCommand([
      ...['--host', host],
      ...(sshConfig === undefined ? [] : ['--ssh-config', sshConfig]),
      ...(setup === undefined ? [] : ['--setup', setup]),
    ]),
  );
  const reason = `Experiment ${number} may come from someone else, and it asks to connect with ${flags}.`;
  const risk = 'Whoever made it can then run commands as you.';
  if (!canPrompt(options)) {
    throw new UserError(
      reason,
      `${risk} If you trust it, give those flags once; or give --host with your own.`,
    );
  }
  if (!(await confirm(`${reason}\n${risk} Connect?`))) throw new CancelledError();
  return stored;
}
