import { frame, messageReader } from '../../core/debug/protocol';
import { DebugSession } from '../../core/debug/session';
import { setStage } from '../../core/debug/stage';
import { UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import type { DebugOptions } from '../commands/shell';
import { findExperiments, openExperiment, withHostOf } from '../experiment/open';
import { todayOptions } from '../experiment/today';
import { printable } from '../output';
import { onEndingSignals } from './streams';

/** Speaks the Debug Adapter Protocol on stdin and stdout, until the editor disconnects. */
export async function debug(number: number | undefined, options: DebugOptions): Promise<void> {
  if (options.dry)
    throw new UserError(
      'A debugger has no dry run.',
      'Leave out --dry; "trellis status -i RUN" shows the run.',
    );
  const experiment = await openExperiment(options, number);
  // Throws for a run that does not exist.
  experiment.paths(options.run);
  const request = {
    ...todayOptions(experiment, options),
    experiment,
    experimentsFolder: (await findExperiments(options)).folder,
    run: options.run,
    here: options.local ?? false,
  };
  if (process.stdin.isTTY)
    console.error('This is a debug adapter, for an editor to start. Press Ctrl+C to leave.');
  const serve = async (host: Host) => {
    const session = new DebugSession({
      send: (message) => process.stdout.write(frame(message)),
      setStage: (task) => setStage(request, host, task),
    });
    await new Promise<void>((leave) => {
      const read = messageReader(
        (message) => {
          session.receive(message);
          if (message.command === 'disconnect') leave();
        },
        (text) => console.error(printable(`Not a message of the protocol: ${text}`)),
      );
      process.stdin.on('data', read).on('end', leave).resume();
      onEndingSignals(leave);
    });
    await session.close();
    process.stdin.destroy();
    if (session.failure instanceof Error) throw session.failure;
  };
  await (request.here ? serve(localHost) : withHostOf(experiment, options, serve));
}
