import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildOnce } from '../build';

export async function setup(): Promise<() => void> {
  await buildOnce();
  // What the tests accept and connect to must stay out of the developer's own lists.
  const state = mkdtempSync(join(tmpdir(), 'trellis-state-'));
  process.env.XDG_STATE_HOME = state;
  return () => rmSync(state, { recursive: true, force: true });
}
