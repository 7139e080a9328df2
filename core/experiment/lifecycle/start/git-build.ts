import { createHash, randomBytes } from 'node:crypto';
import { UserError } from '../../../errors';
import type { GitSource } from '../../../gourd/config';
import type { Command, Host } from '../../../hosts/host';
import { quoteCommand } from '../../../hosts/quote';
import type { SitePaths } from '../../../hosts/site';
import type { Task } from '../../../task';
import { joinOn } from '../../store/layout';
import { lastWords } from '../../executors/observation';

export const BUILD_TIMEOUT_MS = 2 * 3600 * 1000;

const GIT_OPTIONS = {
  env: { GIT_TERMINAL_PROMPT: '0' },
  unsetEnv: ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE'],
};

/** A `git` program could not be built. `log` is a file on the host. */
export class BuildError extends UserError {
  constructor(
    reason: string,
    readonly host: string | null,
    readonly log: string,
  ) {
    super(reason, `The whole build log is ${log}${host === null ? '' : ` on ${host}`}.`);
  }
}

export interface BuildRequest {
  readonly name: string;
  readonly source: GitSource;
  readonly host: Host;
  readonly outputPath: string;
  /** From `repositoryOf`. */
  readonly repository: string;
}

/** What the host clones. A path follows the rules of all paths, so a relative one is uploaded to an SSH host. */
export function repositoryOf({ uri }: GitSource, site: SitePaths): string {
  const isAddress = /^[^/\\]{2,}:/.test(uri);
  return isAddress ? uri : site.resolve(uri, 'repository');
}

/** The folder that holds the one build of this commit with this command. */
export function buildCacheOf(
  { uri, commit, buildCommand }: GitSource,
  host: Host,
  outputPath: string,
): string {
  const key = createHash('sha256')
    .update(JSON.stringify([uri, commit, buildCommand]))
    .digest('hex')
    .slice(0, 16);
  return joinOn(host.name)(outputPath, 'builds.trellis', key);
}

/** Builds what `commit_id` names today, unless that is built already. */
export async function buildFromGit(
  request: BuildRequest,
  task: Task,
): Promise<{ binary: string; commit: string }> {
  const { host, outputPath } = request;
  const source = { ...request.source, commit: await pinCommit(request, task) };
  const checkout = await checkoutOf({ ...request, source }, buildCacheOf(source, host, outputPath), task);
  const join = joinOn(host.name);
  const [head] = await host.read([{ path: join(checkout, '.git', 'HEAD') }]);
  const commit = /^[\da-f]{40,64}/.exec(head?.data.toString() ?? '')?.[0] ?? source.commit;
  return { binary: join(checkout, source.path), commit };
}

/** `commit_id` with a branch, a tag or HEAD replaced by its hash, so that it can never mean another commit. */
export async function pinCommit(
  { name, source, host, repository }: BuildRequest,
  task: Task,
): Promise<string> {
  const { commit } = source;
  if (commit.startsWith('-'))
    throw new UserError(`The commit_id of ${name} is not a commit: ${commit}.`, 'Give the hash of one.');
  const [, base = '', steps = ''] = /^([^~^]*)(.*)$/s.exec(commit) ?? [];
  if (/^[\da-f]{40,64}$/i.test(base)) return commit;

  const { exitCode, stdout, stderr } = await host.run(['git', 'ls-remote', '--', repository], {
    ...GIT_OPTIONS,
    signal: task.signal,
  });
  const refs = new Map(
    stdout.split('\n').map((line) => line.trim().split('\t').reverse() as [string, string]),
  );
  const branch = base.replace(/^(refs\/remotes\/)?origin\//, '');
  const names = [
    base,
    `refs/${base}`,
    `refs/tags/${base}`,
    `refs/heads/${base}`,
    `refs/heads/${branch}`,
    branch,
  ];
  const hash = names.map((ref) => refs.get(`${ref}^{}`) ?? refs.get(ref)).find(Boolean);
  if (hash !== undefined) return hash + steps;
  // The start of a hash, alone or as `git describe` prints it.
  if (/(^|-g)[\da-f]{4,}$/i.test(base)) return commit;
  throw new UserError(
    exitCode === 0
      ? `Cannot build ${name}: the repository has no commit, branch or tag ${base}.`
      : `Cannot ask ${source.uri} which commit ${base} is today: ${lastWords(Buffer.from(stderr))}`,
    'Check git_uri and commit_id. A hash that was built before needs no network.',
  );
}

/** A checkout counts only once `built` names it, so none is ever half made. */
async function checkoutOf(request: BuildRequest, cache: string, task: Task): Promise<string> {
  const { host, source } = request;
  const join = joinOn(host.name);
  const marker = join(cache, 'built');
  const [built] = await host.read([{ path: marker }]);
  const earlier = built && join(cache, built.data.toString());
  if (earlier && (await host.stat(join(earlier, source.path)))) return earlier;
  if (built) await host.remove(marker);

  // Builds write their own path into what they make, so a checkout is built where it will stay.
  const checkout = `checkout-${randomBytes(4).toString('hex')}`;
  let kept: string | undefined;
  try {
    await build(request, cache, join(cache, checkout), task);
    kept = await host.claim(marker, checkout);
    return join(cache, kept);
  } finally {
    if (kept !== checkout) await host.remove(join(cache, checkout));
  }
}

async function build(request: BuildRequest, cache: string, folder: string, task: Task): Promise<void> {
  const { name, source, host, repository } = request;
  const binary = joinOn(host.name)(folder, source.path);
  const logPath = joinOn(host.name)(cache, 'build.log');
  let log = '';
  let said = '';
  const succeeds = async (command: Command, cwd: string) => {
    const options = { ...GIT_OPTIONS, cwd, timeoutMs: BUILD_TIMEOUT_MS, signal: task.signal };
    const result = await host.run(command, options);
    const output = `${result.stdout}${result.stderr}${result.exceeded ? `\nStopped at the ${result.exceeded} limit.\n` : ''}`;
    log += `$ ${quoteCommand(command)}\n${output}`;
    said = lastWords(Buffer.from(output));
    await host.write(logPath, log);
    return result.exitCode === 0;
  };
  const failure = (what: string) =>
    new BuildError(`Cannot build ${name}: ${what}${said ? `: ${said}` : '.'}`, host.name, logPath);
  const git = (...words: string[]) => succeeds(['git', ...words], folder);

  task.report?.(`Cloning ${name}`);
  await host.makeFolder(cache);
  if (!(await succeeds(['git', 'clone', '--quiet', '--no-checkout', '--', repository, folder], cache))) {
    throw failure('the repository could not be cloned');
  }
  // A commit that no branch or tag reaches has to be asked for by name.
  const checkedOut =
    (await git('checkout', '--quiet', '--force', source.commit, '--')) ||
    ((await git('fetch', '--quiet', 'origin', source.commit)) &&
      (await git('checkout', '--quiet', '--force', 'FETCH_HEAD', '--')));
  if (!checkedOut) throw failure(`the repository has no commit ${source.commit}`);
  if (!(await git('submodule', 'update', '--init', '--recursive')))
    throw failure('its submodules could not be fetched');

  task.report?.(`Building ${name}`);
  const onWindows = host.name === null && process.platform === 'win32';
  const shell: Command = onWindows ? ['cmd', '/d', '/s', '/c'] : ['sh', '-c', 'exec 2>&1; eval "$1"', 'sh'];
  if (!(await succeeds([...shell, source.buildCommand], folder))) throw failure('its build_command failed');
  said = '';
  if (!(await host.stat(binary))?.executable)
    throw failure(`the build left no executable file at ${source.path}`);
}
