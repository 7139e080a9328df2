// Where this machine's programs are, and the environment that they get.
import { accessSync, constants, lstatSync, statSync } from 'node:fs';
import { delimiter, extname, isAbsolute, join } from 'node:path';

export const WINDOWS = process.platform === 'win32';

/** All that macOS gives an application that starts from the dock. */
const DOCK_PATH = '/usr/bin:/bin:/usr/sbin:/sbin';

/**
 * The environment for a user's program. Desktop VS Code gives extensions a variable that would turn any
 * Electron application into Node, and leaves them the dock's PATH when the login shell is slow to answer.
 */
export function userEnvironment(
  inherited: NodeJS.ProcessEnv = process.env,
  platform = process.platform,
): NodeJS.ProcessEnv {
  const env = { ...inherited };
  delete env.ELECTRON_RUN_AS_NODE;
  if (platform === 'darwin' && env.PATH === DOCK_PATH) {
    env.PATH = `/opt/homebrew/bin:/usr/local/bin:/opt/local/bin:${DOCK_PATH}`;
  }
  return env;
}

/** A variable's value. Windows ignores the case of its name, which a copy of `process.env` does not. */
export function variable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  if (!WINDOWS) return env[name];
  return Object.entries(env).findLast(([other]) => other.toUpperCase() === name)?.[1];
}

/** Every program on the PATH that has one of the names, in the order of the PATH's folders. */
export function* programsOnPath(names: readonly string[], env = userEnvironment()): Generator<string> {
  for (const entry of (variable(env, 'PATH') ?? '').split(delimiter)) {
    const folder = WINDOWS ? entry.replaceAll('"', '') : entry;
    if (!isAbsolute(folder)) continue;
    for (const name of names) yield* withEndings(join(folder, name), env).filter(isProgram);
  }
}

export function findOnPath(name: string, env = userEnvironment()): string | undefined {
  for (const path of programsOnPath([name], env)) return path;
  return undefined;
}

/** The files that a path may mean. On Windows, `train` is `train.exe` or `train.cmd` before it is `train`. */
export function withEndings(path: string, env: NodeJS.ProcessEnv): string[] {
  if (!WINDOWS) return [path];
  const endings = (variable(env, 'PATHEXT') ?? '.COM;.EXE;.BAT;.CMD')
    .toLowerCase()
    .split(';')
    .filter(Boolean);
  return endings.includes(extname(path).toLowerCase()) ? [path] : [...endings.map((end) => path + end), path];
}

export function isProgram(path: string): boolean {
  try {
    // The aliases of the Microsoft Store's applications are links that only starting them can follow.
    const found = (WINDOWS ? lstatSync : statSync)(path, { throwIfNoEntry: false });
    if (!found || found.isDirectory()) return false;
    if (!WINDOWS) accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
