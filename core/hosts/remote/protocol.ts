// The requests that the Python helper in helper/ answers, and the frames that carry them.
import type { GlobLimits } from '../glob';
import type { CommandResult, FileInfo } from '../host';

/** The helper says this often that it is alive. */
export const HEARTBEAT_MS = 10_000;

export interface Machine {
  readonly home: string;
  /** As `uname -s` and `uname -m`. */
  readonly system: string;
  readonly processor: string;
  readonly python: string;
  readonly pythonVersion: string;
}

/** A file of a snapshot. */
export type Entry = readonly [path: string, sha256: string, size: number, executable: boolean];

export type FoundFile = readonly [
  relativePath: string,
  size: number,
  modifiedMs: number,
  executable: boolean,
];

export interface Snapshot {
  readonly cache: string;
  readonly root: string;
}

/** Each operation's arguments and result. Lengths in a result cut up the body that comes with it. */
export interface Operations {
  run(request: {
    commands: readonly (readonly string[])[];
    cwd: string | null;
    env: Readonly<Record<string, string>>;
    unset: readonly string[];
    seconds: number;
    limit: number;
  }): [exitCode: number | null, exceeded: CommandResult['exceeded'], stdout: number, stderr: number][];
  /** Goes on until the command ends, taking {@link Order}s and sending its output. Gives the exit status. */
  stream(request: {
    command: readonly string[];
    cwd: string | null;
    env: Readonly<Record<string, string>>;
    unset: readonly string[];
    size: readonly [columns: number, rows: number] | null;
    lease: number | null;
  }): number;
  detach(request: { command: readonly string[]; log: string }): null;
  read(request: {
    parts: (readonly [path: string, offset: number, maxBytes: number | null])[];
    limit: number;
  }): ([size: number, length: number] | null)[];
  list(request: { folders: readonly string[] }): (string[] | null)[];
  stat(request: { paths: readonly string[] }): (FileInfo | null)[];
  write(request: { path: string; executable: boolean }): null;
  claim(request: { path: string }): null;
  makeFolder(request: { path: string }): null;
  remove(request: { path: string }): null;
  /** The plain files in a folder and below, without following links. A folder that does not exist has none. */
  walk(request: { folders: readonly string[]; limit: number }): FoundFile[][];
  move(request: { source: string; target: string; mode: number }): null;
  glob(request: { folder: string; pattern: string; limits: GlobLimits }): [path: string, isFolder: boolean][];
  openSnapshot(request: Snapshot & { folders: readonly string[] }): null;
  linkCached(request: Snapshot & { entries: readonly Entry[] }): number[];
  store(request: Snapshot & { entries: readonly Entry[] }): null;
  writePart(request: { path: string; offset: number }): null;
  seal(request: Snapshot & { entry: Entry }): null;
  prune(request: { cache: string; unfinished: string; days: number }): null;
  fetch(request: { url: string; path: string; executable: boolean; seconds: number }): null;
}

/** For a stream. The body that comes with it is the command's input, and any order renews the lease. */
export interface Order {
  readonly size?: readonly [columns: number, rows: number];
  /** So many bytes of output have been dealt with. */
  readonly taken?: number;
  readonly end?: true;
  readonly hangUp?: true;
}

export interface Failure {
  /** An errno's name or one of the helper's own; null for a bug in the helper. */
  readonly code: string | null;
  readonly message: string;
  readonly path?: string | null;
}

/** A heartbeat has no fields at all. */
export interface ReplyHeader {
  readonly id?: number;
  readonly result?: unknown;
  readonly error?: Failure;
  readonly progress?: number | null;
  /** The body is what a stream's command wrote to this descriptor. */
  readonly output?: 1 | 2;
}

const LENGTHS_BYTES = 8;
/** Any printable text, read as a length, is larger: so stray output is told from a frame at once. */
const MAX_HEADER_BYTES = 0x08_00_00_00;

/** The start of a frame; the body follows as it is. */
export function frameHead(header: object, bodyLength: number): Buffer {
  const text = Buffer.from(JSON.stringify(header));
  const lengths = Buffer.alloc(LENGTHS_BYTES);
  lengths.writeUInt32BE(text.length, 0);
  lengths.writeUInt32BE(bodyLength, 4);
  return Buffer.concat([lengths, text]);
}

/** Returns a function that takes a stream's chunks, and throws at anything that is not a frame. */
export function frameReader(onFrame: (header: ReplyHeader, body: Buffer) => void): (chunk: Buffer) => void {
  let chunks: Buffer[] = [];
  let held = 0;
  let wanted = LENGTHS_BYTES;
  return (chunk) => {
    chunks.push(chunk);
    held += chunk.length;
    if (held < wanted) return;
    let data = chunks.length === 1 ? chunk : Buffer.concat(chunks);
    for (wanted = LENGTHS_BYTES; data.length >= wanted; wanted = LENGTHS_BYTES) {
      const headerEnd = LENGTHS_BYTES + data.readUInt32BE(0);
      if (headerEnd > MAX_HEADER_BYTES) throw new Error('something else on the host printed into the link');
      wanted = headerEnd + data.readUInt32BE(4);
      if (data.length < wanted) break;
      const header = JSON.parse(data.toString('utf8', LENGTHS_BYTES, headerEnd)) as ReplyHeader;
      onFrame(header, data.subarray(headerEnd, wanted));
      data = data.subarray(wanted);
    }
    chunks = data.length > 0 ? [data] : [];
    held = data.length;
  };
}
