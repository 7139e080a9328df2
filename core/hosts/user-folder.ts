import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where the editor and the command line keep what belongs to the user and to no project. It may not exist yet. */
export function userFolder(): string {
  const system = process.platform === 'win32' ? process.env.LOCALAPPDATA : undefined;
  const base = [process.env.XDG_STATE_HOME, system].find(Boolean) ?? join(homedir(), '.local', 'state');
  return join(base, 'trellis');
}
