import { createWriteStream } from 'node:fs';
import { chmod } from 'node:fs/promises';
import { pipeline } from 'node:stream/promises';
import { CancelledError, codeOf, messageOf, UserError } from '../errors';
import type { Task } from '../task';
import { renamePatiently, withScratchFile } from './files';
import { localHost } from './local';
import type { Download } from './site';

/** A download may take as long as it likes, but not stall for longer than this. */
export const DOWNLOAD_STALL_MS = 60_000;

/** `Site.download` on this machine. */
export async function downloadHere(
  download: Download,
  task: Task,
  stallMs = DOWNLOAD_STALL_MS,
): Promise<void> {
  const { path, executable } = download;
  const cached = await localHost.stat(path);
  if (cached?.isFolder) {
    throw new UserError(
      `Cannot download to ${path}: it is a folder.`,
      'Name a file to store the download in.',
    );
  }
  if (cached) {
    if (executable && !cached.executable) await chmod(path, 0o755);
    return;
  }
  await withScratchFile(path, async (scratch) => {
    await receive(download, scratch, task, stallMs);
    await renamePatiently(scratch, path);
  });
}

async function receive(
  { url, executable }: Download,
  target: string,
  task: Task,
  stallMs: number,
): Promise<void> {
  const stalled = new AbortController();
  const watchdog = setTimeout(() => stalled.abort(), stallMs);
  const signal = AbortSignal.any([stalled.signal, ...(task.signal ? [task.signal] : [])]);
  try {
    const response = await fetch(url, { signal });
    const { body } = response;
    if (!response.ok || !body)
      throw new Error(`the server answered ${response.status} ${response.statusText}`);
    const total = Number(response.headers.get('content-length'));
    let received = 0;
    const counted = async function* () {
      for await (const chunk of body as AsyncIterable<Uint8Array>) {
        watchdog.refresh();
        received += chunk.length;
        task.report?.(`Downloading ${url}`, total > 0 ? Math.min(1, received / total) : undefined);
        yield chunk;
      }
    };
    await pipeline(counted, createWriteStream(target, { mode: executable ? 0o777 : 0o666 }));
  } catch (error) {
    if (task.signal?.aborted) throw new CancelledError();
    // Network errors come wrapped; one with a code of its own is the disk's.
    if (codeOf(error) !== undefined) throw error;
    const cause = error instanceof Error && error.cause !== undefined ? error.cause : error;
    const why = stalled.signal.aborted ? `nothing arrived for ${stallMs / 1000} s` : messageOf(cause);
    throw new UserError(`Cannot download ${url}: ${why}.`, 'Check the URL and the network, then try again.');
  } finally {
    clearTimeout(watchdog);
  }
}
