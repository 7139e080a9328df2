import { CommanderError } from 'commander';
import { isCancellation, messageOf, UserError } from '../core/errors';
import { withSmapSpellings } from './commands/map';
import { withGourdSpellings } from './gourd-spellings';
import { createProgram } from './program';

const EXIT_FAILURE = 1;
const EXIT_USAGE = 2;

// `trellis status | head` closes the pipe early, which is no fault.
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  if (error.code !== 'EPIPE') throw error;
  process.exit();
});

try {
  // Left to itself, commander takes the script's path for the verb when the Node is Electron's.
  await createProgram().parseAsync(withSmapSpellings(withGourdSpellings(process.argv)));
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
  if (isCancellation(error)) console.error('Cancelled.');
  else if (error instanceof UserError) console.error(`error: ${error.reason}\n${error.nextStep}`);
  else console.error(`Trellis met an unexpected error: ${messageOf(error)}\n`, error);
  return EXIT_FAILURE;
}
