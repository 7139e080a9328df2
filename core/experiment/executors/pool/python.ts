import { delimiter, isAbsolute, join } from 'node:path';
import { isExecutable } from '../../../hosts/files';
import type { Host } from '../../../hosts/host';

/** Keep the user's Python variables and packages away from the runner; its programs still get them. */
export const PYTHON_FLAGS = ['-I', '-S'] as const;

/** The second is all that a plain RHEL 8 has. */
export const PYTHONS = ['python3', '/usr/libexec/platform-python'] as const;

const PROBE = 'import sys; assert sys.version_info >= (3, 6); print(sys.executable)';

/** A Python that can be the runner, or undefined. */
export async function findPython(host: Host): Promise<string | undefined> {
  if (host.name === null && process.platform === 'win32') return undefined;
  const plain = host.name === null && process.platform === 'linux' ? onPath('python3') : undefined;
  if (plain !== undefined) return plain;
  for (const python of PYTHONS) {
    const { exitCode, stdout } = await host.run([python, ...PYTHON_FLAGS, '-c', PROBE]);
    if (exitCode === 0) return stdout.trim() || python;
  }
  return undefined;
}

/** Passes over version managers' shims, which are slow to start and change their children's PATH. */
function onPath(name: string): string | undefined {
  const folders = (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => isAbsolute(folder) && !/\/shims\/?$/.test(folder));
  return folders.map((folder) => join(folder, name)).find(isExecutable);
}
