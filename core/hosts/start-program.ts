// Starts a program as Unix would, on Windows too, where a script has no `#!` and a batch file is no program.
import { spawn, type ChildProcess, type SpawnOptions } from 'node:child_process';
import { closeSync, openSync, readSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import type { Command } from './host';
import { isProgram, programsOnPath, userEnvironment, variable, WINDOWS, withEndings } from './programs';

const MAX_FIRST_LINE = 1024;
/** An interpreter may be a script itself. */
const MAX_INTERPRETERS = 4;
/** `cmd` has no way to quote a percent sign, but an empty part of a variable after it keeps it from pairing. */
const PERCENT = '%%cd:~,%';

interface Place {
  readonly cwd?: string;
  readonly env?: NodeJS.ProcessEnv;
}

/** What to hand to `spawn`, or to execa. */
export interface Invocation {
  readonly file: string;
  readonly args: readonly string[];
  readonly options: Place & { readonly windowsHide: true; readonly windowsVerbatimArguments: boolean };
}

/** `spawn` of a command's invocation. The ENOENT of a missing program is either thrown or emitted. */
export function startProgram(
  command: Command,
  place: Place & Pick<SpawnOptions, 'stdio' | 'detached'> = {},
): ChildProcess {
  const { file, args, options } = invocationOf(command, place);
  return spawn(file, args, { ...place, ...options });
}

/** No shell gets a say in the arguments. On Windows, a program that is not there throws ENOENT already here. */
export function invocationOf(command: Command, { cwd, env: inherited }: Place): Invocation {
  const env = userEnvironment(inherited);
  const invoke = ([file, ...args]: Command, windowsVerbatimArguments = false): Invocation => ({
    file,
    args,
    options: { cwd, env, windowsHide: true, windowsVerbatimArguments },
  });
  // In desktop VS Code this path is the editor itself.
  if (command[0] === process.execPath && process.versions.electron) env.ELECTRON_RUN_AS_NODE = '1';
  if (!WINDOWS) return invoke(command);

  // Python would write to a file in the local code page, and fail at a letter that it lacks.
  if (variable(env, 'PYTHONIOENCODING') === undefined) env.PYTHONIOENCODING = 'utf-8';
  const [file, ...args] = windowsCommand(command, cwd ?? '.', env);
  if (isBatchFile(file)) {
    const line = [file, ...args].map(quoteForBatch).join(' ');
    const cmd = variable(env, 'COMSPEC') ?? 'cmd.exe';
    return invoke([cmd, '/d', '/e:on', '/v:off', '/s', '/c', `"${line}"`], true);
  }
  // `cmd` reads its line as it stands, and would not undo the quoting that other programs expect.
  const isLine = /\\cmd\.exe$/i.test(file) && args.at(-2)?.toLowerCase() === '/c';
  return invoke([file, ...(isLine ? args.with(-1, `"${args.at(-1) ?? ''}"`) : args)], isLine);
}

/** The command with an .exe or a batch file in front. */
function windowsCommand(command: Command, cwd: string, env: NodeJS.ProcessEnv): Command {
  let [file, ...args] = [...locate(command[0], cwd, env), ...command.slice(1)] as const;
  for (let depth = 0; !isBatchFile(file) && !/\.(exe|com)$/i.test(file); depth++) {
    const [interpreter, ...flags] = depth < MAX_INTERPRETERS ? interpreterOf(file, env) : [];
    if (interpreter === undefined) {
      throw failure('ENOEXEC', `${file} is not a Windows program, and has no #! line that names one`);
    }
    const isHere = /^[a-z]:/i.test(interpreter);
    [file, ...args] = [
      ...locate(isHere ? interpreter : basename(interpreter), cwd, env),
      ...flags,
      file,
      ...args,
    ];
  }
  return [file, ...args];
}

function locate(name: string, cwd: string, env: NodeJS.ProcessEnv): Command {
  if (/[/\\]/.test(name)) {
    const path = resolve(cwd, name);
    const file = [path, ...withEndings(path, env)].find(isProgram);
    if (file === undefined) throw failure('ENOENT', `${path} does not exist`);
    return [file];
  }
  const python = /^python(3(?:\.\d+)?)?$/.exec(name);
  if (python) return locatePython(python[1] ?? '3', env);
  if (name === 'sh' || name === 'bash') return locateShell(name, env);
  for (const file of programsOnPath([name], env)) return [file];
  throw failure('ENOENT', `${name} is not on the PATH. Install it, or add its folder to the PATH`);
}

/** An active environment has only `python`, while `python3` may be an alias that advertises the Store. */
function locatePython(release: string, env: NodeJS.ProcessEnv): Command {
  const found = [...programsOnPath(release === '3' ? ['python3', 'python'] : [`python${release}`], env)];
  const installed = found.find((path) => !isStoreAlias(path));
  if (installed !== undefined) return [installed];
  for (const launcher of programsOnPath(['py'], env)) return [launcher, `-${release}`];
  if (found[0] !== undefined) return [found[0]];
  throw failure('ENOENT', `Python ${release} is not on the PATH. Install it, with "winget install python3"`);
}

/** Windows' own `bash` enters WSL, where our paths mean nothing. Git brings one, and keeps it off the PATH. */
function locateShell(name: string, env: NodeJS.ProcessEnv): Command {
  const ofGit = [...programsOnPath(['git'], env)].map((git) => join(git, '../../bin', `${name}.exe`));
  const file = [...programsOnPath([name], env), ...ofGit.filter(isProgram)].find(
    (path) => !isStoreAlias(path) && !/\\system32\\/i.test(path),
  );
  if (file !== undefined) return [file];
  throw failure('ENOENT', `${name} is not on the PATH. Install Git for Windows, which has it`);
}

/** The words of a script's `#!` line. Those of `env` are left out, and its variables are put in `env`. */
function interpreterOf(script: string, env: NodeJS.ProcessEnv): string[] {
  const start = Buffer.alloc(MAX_FIRST_LINE);
  const file = openSync(script, 'r');
  const length = readSync(file, start);
  closeSync(file);
  const line = /^\uFEFF?#!(.*)/.exec(start.toString('utf8', 0, length))?.[1];
  if (line === undefined) return extname(script).toLowerCase() === '.py' ? ['python3'] : [];
  const words = [...line.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word);
  if (basename(words[0] ?? '') !== 'env') return words;
  const program = words.findIndex((word, at) => at > 0 && !/^-|=/.test(word));
  for (const word of words.slice(1, program)) {
    const [, name, value] = /^(\w+)=(.*)/.exec(word) ?? [];
    if (name !== undefined) env[name] = value;
  }
  return program < 0 ? [] : words.slice(program);
}

/** A word that `cmd` takes for text, and that a program reads back whole when the file hands it on with `%*`. */
function quoteForBatch(word: string): string {
  if (/[\r\n]/.test(word)) {
    throw failure('EINVAL', 'a batch file cannot be given a line break. Remove it from the arguments');
  }
  if (/^[\w#$*+./:?@\\-]+$/.test(word)) return word;
  const escaped = word.replace(/(\\*)("|$)/g, '$1$1$2$2').replaceAll('%', PERCENT);
  return `"${escaped}"`;
}

function isBatchFile(path: string): boolean {
  return /\.(bat|cmd)$/i.test(path);
}

function isStoreAlias(path: string): boolean {
  return /\\Microsoft\\WindowsApps\\/i.test(path);
}

function failure(code: string, message: string): Error {
  return Object.assign(new Error(message), { code });
}
