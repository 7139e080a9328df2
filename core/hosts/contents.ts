// What a file of this machine is in a snapshot: its bytes, their hash, and whether it may be executed.
import { createHash } from 'node:crypto';
import { createReadStream, readFileSync } from 'node:fs';
import { isCancellation } from '../errors';
import { yieldingMap } from '../yielding';
import { cannotRead, type LocalFile } from './local-files';

/** A larger file is copied in parts, and as it is. */
export const SMALL_FILE_BYTES = 1024 * 1024;
/** A file that was written this lately could be written again under the same time. */
const SETTLING_MS = 2000;

export interface Contents {
  readonly sha256: string;
  readonly size: number;
  readonly executable: boolean;
}

export interface HashedFile extends Contents {
  readonly path: string;
  /** Its place in a snapshot, with forward slashes. */
  readonly name: string;
}

/** By path, the contents that a file had under a `LocalFile.stamp`. */
export type KnownContents = Map<string, Contents & { readonly stamp: string }>;

/** Reads only the files that `known` does not have as they are now, and adds those to it. */
export async function hashFiles(
  files: readonly LocalFile[],
  nameOf: (path: string) => string,
  known: KnownContents,
  signal?: AbortSignal,
): Promise<HashedFile[]> {
  const settledBefore = Date.now() - SETTLING_MS;
  const learn = ({ path, stamp, modifiedMs }: LocalFile, contents: Contents) => {
    known.set(path, { ...contents, stamp: modifiedMs < settledBefore ? stamp : '' });
    return contents;
  };
  const recall = ({ path, stamp }: LocalFile) => {
    const contents = known.get(path);
    return contents?.stamp === stamp ? contents : undefined;
  };
  const large = new Map<LocalFile, Contents>();
  for (const file of files) {
    if (file.size > SMALL_FILE_BYTES && !recall(file))
      large.set(file, learn(file, await hashLarge(file, signal)));
  }
  return yieldingMap(files, (file) => {
    signal?.throwIfAborted();
    const { sha256, size, executable } = recall(file) ?? large.get(file) ?? learn(file, hashSmall(file));
    return {
      path: file.path,
      name: nameOf(file.path),
      sha256,
      size,
      executable: executable || file.executable,
    };
  });
}

/** A script loses the CRLF line ends and the byte-order mark that would keep `sh` or the kernel from running it. */
export function readSmall(path: string): Buffer {
  let bytes: Buffer;
  try {
    bytes = readFileSync(path);
  } catch (error) {
    throw cannotRead(path, error);
  }
  const isScript =
    /^(\xef\xbb\xbf)?#!/.test(bytes.toString('latin1', 0, 5)) || /\.(sh|bash|sbatch|slurm)$/i.test(path);
  if (!isScript || bytes.length > SMALL_FILE_BYTES || bytes.includes(0)) return bytes;
  const text = bytes.toString('latin1').replace(/^\xef\xbb\xbf/, '');
  // Where the first line ends in LF alone, a later CR is meant.
  return Buffer.from(/^[^\n]*\r\n/.test(text) ? text.replaceAll('\r\n', '\n') : text, 'latin1');
}

function hashSmall({ path }: LocalFile): Contents {
  const bytes = readSmall(path);
  const sha256 = createHash('sha256').update(bytes).digest('hex');
  return { sha256, size: bytes.length, executable: looksExecutable(bytes) };
}

async function hashLarge({ path, size }: LocalFile, signal: AbortSignal | undefined): Promise<Contents> {
  const hash = createHash('sha256');
  let executable: boolean | undefined;
  try {
    for await (const chunk of createReadStream(path, { signal, highWaterMark: SMALL_FILE_BYTES })) {
      executable ??= looksExecutable(chunk as Buffer);
      hash.update(chunk as Buffer);
    }
  } catch (error) {
    throw isCancellation(error) ? error : cannotRead(path, error);
  }
  return { sha256: hash.digest('hex'), size, executable: executable ?? false };
}

/** Windows has no execute bits to keep, so there a file's first bytes decide. */
function looksExecutable(head: Buffer): boolean {
  return process.platform === 'win32' && /^(#!|\x7fELF)/.test(head.toString('latin1', 0, 4));
}
