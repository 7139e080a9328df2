import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Command, Host } from '../../../hosts/host';
import { programsOnPath, WINDOWS } from '../../../hosts/programs';
import { PYTHONS } from '../../../hosts/pythons';

/** Keep the user's Python variables and packages away from the runner; its programs still get them. */
export const PYTHON_FLAGS = ['-I', '-S'] as const;

const PROBE_TIMEOUT_MS = 30_000;
const PROBE = 'import sys; assert sys.version_info >= (3, 6); print(sys.executable)';

/** A Python that can be the runner, or undefined. */
export async function findPython(host: Host): Promise<string | undefined> {
  if (host.name === null && WINDOWS) return undefined;
  for (const python of host.name === null ? pythonsHere() : PYTHONS) {
    if (await isAppleStub(host, python)) continue;
    const path = await answerOf(host, [python, ...PYTHON_FLAGS, '-c', PROBE]);
    if (path !== undefined) return path || python;
  }
  return undefined;
}

/** Here the whole PATH is tried, which says whether /usr/bin is wanted. Shims are slow, so they come last. */
function pythonsHere(): string[] {
  const paths = PYTHONS.filter((name) => name !== '/usr/bin/python3').flatMap((name) =>
    name.startsWith('/') ? name : [...programsOnPath([name])],
  );
  const isShim = (path: string) => Number(path.includes('/shims/'));
  return [...new Set(paths)].sort((a, b) => isShim(a) - isShim(b));
}

/** Without Apple's developer tools, a Mac's own python3 only opens a dialog that offers them. */
async function isAppleStub(host: Host, python: string): Promise<boolean> {
  if (host.name !== null || process.platform !== 'darwin' || python !== '/usr/bin/python3') return false;
  return (await answerOf(host, ['xcode-select', '-p'])) === undefined;
}

/** What a command prints, if it succeeds. Here `host.run` would take longer to load than Python to answer. */
async function answerOf(host: Host, command: Command): Promise<string | undefined> {
  if (host.name !== null) {
    const { exitCode, stdout } = await host.run(command);
    return exitCode === 0 ? stdout.trim() : undefined;
  }
  return promisify(execFile)(command[0], command.slice(1), { timeout: PROBE_TIMEOUT_MS }).then(
    ({ stdout }) => stdout.trim(),
    () => undefined,
  );
}
