/** A machine that runs commands and holds files: this one, or one reached over SSH. */
export interface Host {
  /** The name that SSH knows it by; null for this machine. */
  readonly name: string | null;

  /**
   * Runs a command without a shell. A command that fails is a result, not an exception: one that does not
   * exist has exit code 127. Only a lost link or a cancellation throws.
   */
  run(command: Command, options?: RunOptions): Promise<CommandResult>;
  /** Runs commands one after another, in a single round trip. The options hold for each by itself. */
  runAll(commands: readonly Command[], options?: Omit<RunOptions, 'stdin'>): Promise<CommandResult[]>;
  /** Starts a command in a session of its own, so that it outlives us and the link. It prints to `log`. */
  startDetached(command: Command, log: string): Promise<void>;

  /** Reads parts of files in a single round trip. Null where there is no file, or a folder. */
  read(requests: readonly ReadRequest[]): Promise<(FilePart | null)[]>;
  /** Lists the names in folders in a single round trip. A folder that does not exist gives null. */
  list(folders: readonly string[]): Promise<(string[] | null)[]>;
  /** Follows links. A path that does not exist gives null. */
  stat(path: string): Promise<FileInfo | null>;
  /** Replaces a file atomically, creating its folder if need be. */
  write(path: string, data: string | Uint8Array, options?: { executable?: boolean }): Promise<void>;
  /**
   * Creates a file with `text` unless it exists, atomically even among machines that share the folder,
   * and returns the text that stands afterwards: of several claimants exactly one gets its own back.
   */
  claim(path: string, text: string): Promise<string>;
  makeFolder(path: string): Promise<void>;
  /** Removes a file or a whole folder, without following links. It need not exist. */
  remove(path: string): Promise<void>;

  close(): Promise<void>;
}

export type Command = readonly [program: string, ...args: string[]];

export interface RunOptions {
  readonly cwd?: string;
  readonly stdin?: string | Uint8Array;
  readonly env?: Readonly<Record<string, string>>;
  /** Inherited variables to drop before `env` applies. A final `*` matches any ending. */
  readonly unsetEnv?: readonly string[];
  /** After this the command's whole process group is killed. Defaults to {@link DEFAULT_TIMEOUT_MS}. */
  readonly timeoutMs?: number;
  /** For each stream; past it the command is killed. Defaults to {@link DEFAULT_MAX_OUTPUT_BYTES}. */
  readonly maxOutputBytes?: number;
  readonly signal?: AbortSignal;
}

export const DEFAULT_TIMEOUT_MS = 60_000;
export const DEFAULT_MAX_OUTPUT_BYTES = 256 * 1024 * 1024;
export const NOT_FOUND_EXIT_CODE = 127;

export interface CommandResult {
  /** Null when a signal ended the command. */
  readonly exitCode: number | null;
  readonly stdout: string;
  readonly stderr: string;
  /** The limit for which we killed the command, if we did. */
  readonly exceeded: 'time' | 'output' | null;
}

export interface ReadRequest {
  readonly path: string;
  /** Where to start; a negative offset counts from the end. */
  readonly offset?: number;
  readonly maxBytes?: number;
}

export interface FilePart {
  readonly data: Buffer;
  /** The size of the whole file. */
  readonly size: number;
}

export interface FileInfo {
  readonly isFolder: boolean;
  readonly size: number;
  readonly modifiedMs: number;
  readonly executable: boolean;
}
