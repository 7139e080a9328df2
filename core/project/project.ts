// Which files make a project, once its config has had its say.
import { existsSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, sep } from 'node:path';
import ignore from 'ignore';
import { UserError } from '../errors';
import type { Config } from '../gourd/config';
import { listLocalFiles } from '../hosts/local-files';
import { resolveLocalPath } from '../hosts/local-site';
import { listProject, type ProjectFile } from './list';

export interface Project {
  /** What `files` adds. `binary` programs get these too. */
  readonly named: readonly ProjectFile[];
  /** What a `command` finds in its folder, by name; null when no program needs that. */
  readonly files: readonly ProjectFile[] | null;
  readonly warnings: readonly string[];
}

/** What Trellis and Gourd make in the folders that a config names, which may hold the user's files too. */
const OWN_ENTRY = /^(\d+(\.lock|-trellis)?|\.trellis-.*|trellis-\d+-.*\.out)$/;
/** A plot under the name that `analyse plot` gives it. Drawing it again must not outdate the runs that it shows. */
const OWN_PLOT = /^(cactus|scatter|parameter|heatmap|distribution|curves)-\d+\.(png|svg|pdf)$/;
const OWN_PATTERNS = [
  ...[1, 2, 3, 4].map((digits) => `/${'[0-9]'.repeat(digits)}/`),
  ...['/*.trellis/', '/*-trellis/', '/.trellis-*', '/trellis-*.out', '/.gitignore'],
];

export const GITIGNORE = `# What Trellis makes here.\n${OWN_PATTERNS.join('\n')}\n`;

export async function readProject(config: Config): Promise<Project> {
  const root = dirname(config.file);
  const isOwn = ownFilesOf(config);
  const isLinked = (name: string) =>
    Object.keys(config.links).some((link) => `${name}/`.startsWith(`${link}/`));
  const named = new Map<string, ProjectFile>();
  const warnings: string[] = [];
  const refused = ignore({ allowRelativePaths: true, ignorecase: false });
  const isRefused = (name: string) => !name.startsWith('../') && refused.ignores(name);
  for (const pattern of config.files) {
    if (pattern.startsWith('!')) {
      // `!*.ckpt` is meant at any depth, and `!data` at the top.
      const glob = pattern.slice(1).replace(/^\.\//, '');
      const one = ignore({ allowRelativePaths: true, ignorecase: false }).add(
        glob.startsWith('*') ? glob : `/${glob}`,
      );
      refused.add(one);
      for (const name of named.keys()) if (one.ignores(name)) named.delete(name);
      continue;
    }
    const matches = await (await import('../hosts/glob')).globHere(root, pattern);
    if (matches.length === 0) warnings.push(`Nothing matches "${pattern}", of \`files\`.`);
    for (const file of (await listLocalFiles(matches)).files) {
      const name = nameIn(root, file.path);
      if (!isOwn(name) && !/(^|\/)(\.git|[^/]*\.trellis)\//.test(name)) named.set(name, { ...file, name });
    }
  }
  const needsSnapshot = config.programs.some(
    ({ source, rules }) => source.kind === 'command' && rules.workdir === undefined,
  );
  if (!needsSnapshot) return { named: [...named.values()], files: null, warnings };

  const outside = [...named.keys()].find(isOutside);
  if (outside !== undefined) {
    throw new UserError(
      `\`files\` names ${outside}, which is outside the project and so has no place in a run's folder.`,
      'Put a symbolic link to it in the project, or name its folder on the host under `links`.',
    );
  }
  // The config is recorded by itself, and adding a seed to it changes no run's files.
  const isConfig = (name: string) => name === basename(config.file) || /(^|[./])gourd\.toml$/.test(name);
  const hasRefusals = config.files.some((pattern) => pattern.startsWith('!'));
  const listed = await listProject(
    root,
    (name) =>
      named.has(name) ||
      isConfig(name) ||
      OWN_PLOT.test(name) ||
      isOwn(name) ||
      isLinked(name) ||
      (hasRefusals && isRefused(name)),
  );
  const files = [...listed, ...[...named.values()].filter(({ name }) => !isLinked(name))];
  return { named: [...named.values()], files: files.sort((a, b) => (a.name < b.name ? -1 : 1)), warnings };
}

/** A path of this machine from the project's folder, with forward slashes. */
export function nameIn(root: string, path: string): string {
  const name = path.startsWith(root + sep) ? path.slice(root.length + 1) : relative(root, path);
  return sep === '/' ? name : name.replaceAll(sep, '/');
}

export function isOutside(name: string): boolean {
  return /^\.\.(\/|$)/.test(name) || isAbsolute(name);
}

function ownFilesOf({
  file,
  experimentsFolder,
  outputPath,
  metricsPath,
  slurm,
}: Config): (name: string) => boolean {
  const root = dirname(file);
  const written = [experimentsFolder, outputPath, metricsPath, slurm.outputFolder];
  const folders = [...new Set(written.map((folder) => nameIn(root, resolveLocalPath(root, folder))))];
  const hasStore = (entry: string) =>
    existsSync(join(resolveLocalPath(root, experimentsFolder), `${entry}.trellis`));
  return (name) =>
    folders.some((folder) => {
      if (folder !== '' && !name.startsWith(`${folder}/`)) return false;
      const [entry = ''] = name.slice(folder === '' ? 0 : folder.length + 1).split('/', 1);
      // At the top of a project, a folder such as 2024 is more likely the user's.
      return OWN_ENTRY.test(entry) && (folder !== '' || !/^\d+$/.test(entry) || hasStore(entry));
    });
}
