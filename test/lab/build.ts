import { join } from 'node:path';
import { execa } from 'execa';
import { ROOT } from './project';

/** Writes dist/, unless TRELLIS_BUILT says that it is current. */
export async function buildOnce(): Promise<void> {
  if (process.env.TRELLIS_BUILT) return;
  await execa('npm', ['run', '-s', 'build'], { cwd: ROOT });
  process.env.TRELLIS_BUILT = '1';
}

/** Packages the extension into `folder` and returns the VSIX's path. */
export async function packageExtension(folder: string): Promise<string> {
  await buildOnce();
  const vsix = join(folder, 'trellis.vsix');
  await execa('npm', ['run', '-s', 'vsix', '--', '--out', vsix], { cwd: ROOT });
  return vsix;
}
