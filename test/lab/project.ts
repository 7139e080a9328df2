import {
  chmodSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/cli.js');

/** Contents by relative path. A text that starts with `#!` is made executable. */
export type Files = Readonly<Record<string, string | Uint8Array>>;

export interface ProjectOptions {
  /** A folder under examples/ to start from. */
  readonly example?: string;
  /** The folder's name. The default has the characters that careless quoting trips over. */
  readonly name?: string;
  /** Added to the environment of every command, such as `cluster.env`. */
  readonly env?: Readonly<Record<string, string>>;
  /** What stands for `trellis`. */
  readonly command?: readonly string[];
}

export interface CliOptions {
  readonly env?: Readonly<Record<string, string | undefined>>;
  readonly input?: string;
}

/** A temporary folder, which only its owner can read, to run the built command line in. */
export class Project {
  readonly folder: string;
  private readonly env: ProjectOptions['env'];
  private readonly command: readonly string[];

  constructor(files: Files = {}, { example, name = 'my projé [1]', env, command }: ProjectOptions = {}) {
    this.folder = join(realpathSync(mkdtempSync(join(tmpdir(), 'trellis-project-'))), name);
    this.env = env;
    this.command = command ?? [process.execPath, CLI];
    mkdirSync(this.folder);
    if (example) {
      const filter = (path: string) => basename(path) !== 'experiments';
      cpSync(join(ROOT, 'examples', example), this.folder, { recursive: true, filter });
    }
    this.write(files);
  }

  path(...parts: string[]): string {
    return join(this.folder, ...parts);
  }

  read(...parts: string[]): string {
    return readFileSync(this.path(...parts), 'utf8');
  }

  write(files: Files): void {
    for (const [name, content] of Object.entries(files)) {
      mkdirSync(dirname(this.path(name)), { recursive: true });
      writeFileSync(this.path(name), content);
      if (typeof content === 'string' && content.startsWith('#!')) chmodSync(this.path(name), 0o755);
    }
  }

  /** Runs `trellis`. A failure is a result with an `exitCode`; until awaited, it is a process with `kill`. */
  trellis(args: readonly string[], { env, input = '' }: CliOptions = {}) {
    return execa(this.command[0]!, [...this.command.slice(1), ...args], {
      cwd: this.folder,
      env: { ...this.env, ...env },
      input,
      reject: false,
      maxBuffer: 2 ** 30,
    });
  }

  /** Runs `trellis --json` and parses what it prints, whatever its exit status. */
  async json<T>(args: readonly string[], options?: CliOptions): Promise<T> {
    const { stdout, stderr } = await this.trellis(['--json', ...args], options);
    if (!stdout) throw new Error(`trellis ${args.join(' ')} printed no JSON:\n${stderr}`);
    return JSON.parse(stdout) as T;
  }

  remove(): Promise<void> {
    return rm(dirname(this.folder), { recursive: true, force: true, maxRetries: 5 });
  }
}
