import { explainWriteError } from '../files';
import {
  DEFAULT_MAX_OUTPUT_BYTES,
  DEFAULT_TIMEOUT_MS,
  type Command,
  type CommandResult,
  type FilePart,
  type Host,
  type ReadRequest,
  type RunOptions,
} from '../host';
import type { Link } from './link';

/** The most that one `read` brings back. */
export const MAX_READ_BYTES = 256 * 1024 * 1024;

export interface RemoteHost extends Host {
  readonly name: string;
  /** The live link, or a new one if the last was lost and it is time to try again. */
  link(): Promise<Link>;
}

export function isRemote(host: Host): host is RemoteHost {
  return 'link' in host;
}

/** A `Host` that outlives its links. Each request uses the link of the moment, and none is ever repeated. */
export function remoteHost(name: string, link: () => Promise<Link>, close: () => void): RemoteHost {
  const call: Link['call'] = async (...request) => (await link()).call(...request);
  const changing = <T>(path: string, work: Promise<T>) =>
    work.catch((error: unknown) => {
      throw explainWriteError(error, `${path} on ${name}`);
    });
  return {
    name,
    link,
    async run(command, options) {
      const [result] = await runAll(await link(), [command], options);
      if (!result) throw new Error(`The helper on ${name} did not run ${command[0]}.`);
      return result;
    },
    runAll: async (commands, options) => runAll(await link(), commands, options),
    async startDetached(command, log) {
      await call('detach', { command, log });
    },
    read: async (requests) => read(await link(), requests),
    list: async (folders) => (await call('list', { folders })).result,
    stat: async (path) => (await call('stat', { paths: [path] })).result[0] ?? null,
    async write(path, body, options) {
      await changing(path, call('write', { path, executable: options?.executable ?? false }, { body }));
    },
    claim: async (path, body) => (await changing(path, call('claim', { path }, { body }))).body.toString(),
    async makeFolder(path) {
      await changing(path, call('makeFolder', { path }));
    },
    async remove(path) {
      await call('remove', { path });
    },
    close() {
      close();
      return Promise.resolve();
    },
  };
}

async function runAll(
  link: Link,
  commands: readonly Command[],
  options: RunOptions = {},
): Promise<CommandResult[]> {
  const request = {
    commands,
    cwd: options.cwd ?? null,
    env: options.env ?? {},
    unset: options.unsetEnv ?? [],
    seconds: (options.timeoutMs ?? DEFAULT_TIMEOUT_MS) / 1000,
    limit: options.maxOutputBytes ?? DEFAULT_MAX_OUTPUT_BYTES,
  };
  const { result, body } = await link.call('run', request, { body: options.stdin, signal: options.signal });
  const take = cutter(body);
  return result.map(([exitCode, exceeded, stdout, stderr]) => ({
    exitCode,
    stdout: take(stdout).toString(),
    stderr: take(stderr).toString(),
    exceeded,
  }));
}

async function read(link: Link, requests: readonly ReadRequest[]): Promise<(FilePart | null)[]> {
  if (requests.length === 0) return [];
  // JSON turns Infinity into null.
  const parts = requests.map(
    ({ path, offset = 0, maxBytes = Infinity }) => [path, offset, maxBytes] as const,
  );
  const { result, body } = await link.call('read', { parts, limit: MAX_READ_BYTES });
  const take = cutter(body);
  return result.map((found) => found && { size: found[0], data: take(found[1]) });
}

function cutter(body: Buffer): (length: number) => Buffer {
  let end = 0;
  return (length) => body.subarray(end, (end += length));
}
