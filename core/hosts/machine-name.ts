import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { userFolder } from './user-folder';

/** This machine's name as Trellis first saw it. A laptop's own name may change with the network. */
export function machineName(): string {
  const path = join(userFolder(), 'machine');
  const today = hostname().split('.')[0] ?? '';
  try {
    return readFileSync(path, 'utf8').trim() || today;
  } catch {
    try {
      mkdirSync(userFolder(), { recursive: true, mode: 0o700 });
      writeFileSync(path, `${today}\n`, { flag: 'wx' });
    } catch {
      // With a home folder that cannot be written, today's name has to do.
    }
    return today;
  }
}
