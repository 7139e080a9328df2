import { randomBytes } from 'node:crypto';
import { mkdtemp, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { codeOf, UserError } from '../../errors';
import type { Task } from '../../task';
import { downloadHere } from '../download';
import { explainWriteError } from '../files';
import type { Download } from '../site';
import type { Link } from './link';
import { sendInParts } from './transfer';

/** A login node without internet often drops packets, so this is how long it takes to find that out. */
const REMOTE_STALL_SECONDS = 15;

/** Downloads for one launch: on the host, or here and uploaded when the host cannot. */
export class Fetcher {
  private readonly outOfReach = new Set<string>();

  /** `localCopy` is where a local run keeps the same download, if anywhere. */
  async fetch(link: Link, download: Download, localCopy: string | undefined, task: Task): Promise<void> {
    const { url, path, executable } = download;
    try {
      const [cached] = (await link.call('stat', { paths: [path] })).result;
      if (cached?.isFolder) {
        throw new UserError(`Cannot download to ${path} on ${link.name}: it is a folder.`, 'Name a file.');
      }
      if (cached) {
        if (executable && !cached.executable)
          await link.call('move', { source: path, target: path, mode: 0o755 });
        return;
      }
      const server = URL.canParse(url) ? new URL(url).host : url;
      if (!this.outOfReach.has(server) && (await fetchThere(link, download, task))) return;
      this.outOfReach.add(server);
      await fetchHere(link, download, localCopy, task);
    } catch (error) {
      throw explainWriteError(error, `${path} on ${link.name}`);
    }
  }
}

async function fetchThere(link: Link, download: Download, { signal, report }: Task): Promise<boolean> {
  const onProgress = (fraction?: number) => report?.(`Downloading ${download.url} on ${link.name}`, fraction);
  onProgress();
  try {
    await link.call('fetch', { ...download, seconds: REMOTE_STALL_SECONDS }, { signal, onProgress });
    return true;
  } catch (error) {
    if (codeOf(error) === 'EFETCH') return false;
    throw error;
  }
}

async function fetchHere(
  link: Link,
  download: Download,
  localCopy: string | undefined,
  task: Task,
): Promise<void> {
  const { url, path, executable } = download;
  const folder = await mkdtemp(join(tmpdir(), 'trellis-fetch-'));
  const source = localCopy ?? join(folder, 'download');
  const scratch = `${path}.${randomBytes(4).toString('hex')}.tmp`;
  try {
    await downloadHere({ ...download, path: source }, task);
    const { size } = await stat(source);
    let sent = 0;
    await link.call('makeFolder', { path: posix.dirname(path) });
    await sendInParts(link, source, scratch, task.signal, (bytes) =>
      task.report?.(`Uploading ${url} to ${link.name}`, (sent += bytes) / size),
    );
    await link.call('move', { source: scratch, target: path, mode: executable ? 0o755 : 0o644 });
  } catch (error) {
    await link.call('remove', { path: scratch }).catch(() => undefined);
    throw error;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
