// The experiment as its project would define it today.
import { existsSync } from 'node:fs';
import { dirname, join, posix, resolve } from 'node:path';
import { loadConfig } from '../../../gourd/load';
import type { Host } from '../../../hosts/host';
import { localHost } from '../../../hosts/local';
import { localSite } from '../../../hosts/local-site';
import { isRemote, type RemoteHost } from '../../../hosts/remote/host';
import type { Site } from '../../../hosts/site';
import type { Task } from '../../../task';
import type { Store } from '../../store/store';
import { draftExperiment, type Draft } from '../start/draft';
import { buildCacheOf, pinCommit, repositoryOf } from '../start/git-build';
import { namer, type HashedDraft } from '../start/sources';

export interface TodayOptions {
  /** The experiment's own by default. */
  readonly configFile?: string;
  /** Globs to upload, besides those given at the launch. */
  readonly uploads?: readonly string[];
}

/** Where and how the experiment runs stays as it was launched. Changes nothing. */
export async function draftToday(store: Store, host: Host, options: TodayOptions): Promise<Draft> {
  const { info, local, outputPath, metricsPath } = store.record;
  const { configFile = info.configFile, uploads = [] } = options;
  const config = await loadConfig(configFile, { remote: host.name !== null });
  const folder = dirname(config.file);
  return draftExperiment({
    config,
    site: isRemote(host) ? await siteOf(store, host, folder, uploads) : localSite(folder),
    mode: info.mode,
    sequential: local.sequential,
    enforceTimeLimit: local.enforceTimeLimit,
    clusters: { asked: info.cluster ?? '' },
    folders: { outputPath, metricsPath },
  });
}

/** Asks which commit each `git` program's `commit_id` names now. */
export async function pinCommits(draft: HashedDraft, task: Task): Promise<HashedDraft> {
  const { config, site, outputPath } = draft;
  const { host } = site;
  const programs = draft.programs.map(async (program) => {
    const { name } = program;
    const source = config.programs.find((declared) => declared.name === name)?.source;
    if (source?.kind !== 'git') return program;
    // A repository that is yet to be uploaded is asked where it lies.
    const there = repositoryOf(source, site);
    const isHere = site.snapshot !== undefined && there.startsWith(site.snapshot);
    const asked = isHere
      ? { host: localHost, repository: resolve(dirname(config.file), source.uri) }
      : { host, repository: there };
    const commit = await pinCommit({ name, source, outputPath, ...asked }, task);
    return { ...program, commit, binary: buildCacheOf({ ...source, commit }, host, outputPath) };
  });
  return { ...draft, programs: await Promise.all(programs) };
}

async function siteOf(
  store: Store,
  host: RemoteHost,
  folder: string,
  more: readonly string[],
): Promise<Site> {
  const { remoteSite } = await import('../../../hosts/remote/site');
  const { snapshot, uploads, format } = store.record;
  const earlier = format === 1 ? await uploadsOfFormat1(store, host, folder) : uploads;
  return remoteSite(host, folder, {
    root: snapshot && posix.dirname(posix.dirname(snapshot)),
    uploads: [...new Set([...earlier, ...more])],
  });
}

/** Format 1 did not record what was uploaded besides the plan's files, but its snapshot shows. */
async function uploadsOfFormat1({ record, revisions }: Store, host: Host, folder: string): Promise<string[]> {
  if (record.snapshot === undefined) return [];
  const { stdout } = await host.run(['find', record.snapshot, '-type', 'f', '-print0']);
  const planned = new Set([
    ...(revisions[0]?.plan.inputs.flatMap((input) => [input.stdin, ...input.arguments]) ?? []),
    ...record.info.programs.flatMap(({ binary, afterscript }) => [binary, afterscript]),
  ]);
  const isPlanned = (path: string): boolean =>
    planned.has(path) || (path !== '/' && isPlanned(posix.dirname(path)));
  const names = stdout
    .split('\0')
    .filter((path) => path.startsWith('/') && !isPlanned(path))
    .map(namer(record));
  return names.filter((name) => !/(^|\/)\.git\//.test(name) && existsSync(join(folder, name)));
}
