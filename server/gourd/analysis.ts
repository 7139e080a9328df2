import { dirname } from 'node:path';
import { analyse, type Analysis } from '../../core/gourd/analyse';
import { type Glob, globKey } from '../../core/gourd/count';
import { type GlobSearch, searchGlob } from '../../core/gourd/paths';
import { stampOf } from '../disk';
import type { Document } from '../language';
import type { Workspace } from '../workspace';
import { rememberOwner, schemaOf } from './project';

const MAX_CACHED_GLOBS = 1000;

const analyses = new WeakMap<Document, { schema?: Document; analysis: Promise<Analysis> }>();

/** Looks at the disk anew. The shell asks for a check whenever something that it depends on changes. */
export function freshAnalysis(config: Document, workspace: Workspace): Promise<Analysis> {
  const { strict, remote } = workspace.settings;
  rememberOwner(config);
  const analysis = analyse(
    config,
    { strict, remote },
    {
      read: (path) => workspace.read(path),
      dependOn: (path) => workspace.dependOn(path),
      glob: (glob) => cachedGlob(dirname(config.path), glob, workspace),
    },
  );
  analyses.set(config, { schema: schemaOf(config, workspace), analysis });
  return analysis;
}

/** The last check's analysis if the texts are still the same, so that hints and lenses cost nothing more. */
export function latestAnalysis(config: Document, workspace: Workspace): Promise<Analysis> {
  const known = analyses.get(config);
  return known && known.schema === schemaOf(config, workspace)
    ? known.analysis
    : freshAnalysis(config, workspace);
}

const searches = new Map<string, { stamps: Map<string, string>; matches: Promise<GlobSearch> }>();

/** Searches again only when a folder that the last search looked into has changed. */
async function cachedGlob(folder: string, glob: Glob, workspace: Workspace): Promise<GlobSearch> {
  const key = `${folder}\0${globKey(glob)}`;
  let search = searches.get(key);
  if (!search || [...search.stamps].some(([path, stamp]) => stampOf(path) !== stamp)) {
    if (searches.size >= MAX_CACHED_GLOBS) searches.clear();
    const stamps = new Map<string, string>();
    search = { stamps, matches: searchGlob(folder, glob, (path) => stamps.set(path, stampOf(path))) };
    searches.set(key, search);
  }
  try {
    return await search.matches;
  } finally {
    for (const path of search.stamps.keys()) workspace.dependOn(path);
  }
}
