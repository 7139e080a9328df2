import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { UserError } from '../../../errors';
import { RECORD_FILE, storeFolder } from '../files';

/** Something was asked of an experiment of Gourd's that would change it. */
export class ReadOnlyError extends UserError {
  constructor(
    number: number,
    readonly configFile: string,
  ) {
    super(
      `Experiment ${number} is Gourd's, and Trellis never changes Gourd's files.`,
      'Do that with Gourd, or start a new experiment from the same config: "trellis run local" or "trellis run slurm".',
    );
  }
}

export function lockPath(experimentsFolder: string, number: number): string {
  return join(experimentsFolder, `${number}.lock`);
}

/** Where both tools have taken a number, it means ours. */
export function isGourds(experimentsFolder: string, number: number): boolean {
  const isOurs = existsSync(join(storeFolder(experimentsFolder, number), RECORD_FILE));
  return !isOurs && existsSync(lockPath(experimentsFolder, number));
}
