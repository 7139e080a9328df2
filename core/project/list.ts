// What lies under a folder and belongs to its project: what git does not ignore, or without git what is not hidden.
import { existsSync, readdirSync, readFileSync, realpathSync, statSync, type Stats } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import ignore from 'ignore';
import { codeOf, UserError } from '../errors';
import { isMissing } from '../hosts/files';
import { localHost } from '../hosts/local';
import { cannotRead, localFile, MAX_UPLOAD_FILES, type LocalFile } from '../hosts/local-files';
import { plural } from '../text/plural';
import { yieldingForEach } from '../yielding';

export interface ProjectFile extends LocalFile {
  /** From the project's folder, with forward slashes. */
  readonly name: string;
}

/** What running the code makes, whether or not somebody told git. */
const GENERATED =
  /(^|\/)(__pycache__|[^/]*\.trellis|\.(mypy|pytest|ruff)_cache|\.ipynb_checkpoints)(\/|$)|\.pyc$/;
/** What people who use git ignore. */
const USUALLY_IGNORED =
  /^(\..*|node_modules|renv|wandb|mlruns|lightning_logs|.*\.egg-info|slurm-[\d_]+\.out)$/;

/** `isLeftOut` is asked of files, and of folders where that spares a walk. Links are followed, but not in circles. */
export async function listProject(
  root: string,
  isLeftOut: (name: string) => boolean,
): Promise<ProjectFile[]> {
  const files: ProjectFile[] = [];
  const environments = new Map<string, boolean>([['.', false]]);
  const isInEnvironment = (folder: string): boolean => {
    const known =
      environments.get(folder) ?? (isInEnvironment(dirname(folder)) || isEnvironment(join(root, folder)));
    environments.set(folder, known);
    return known;
  };
  const isWanted = (name: string) =>
    !GENERATED.test(name) && !isLeftOut(name) && !isInEnvironment(dirname(name));

  // Git names a submodule or a link to a folder as one entry, which is then listed in its turn.
  const pending = [{ prefix: '', above: [] as string[] }];
  for (const { prefix, above } of pending) {
    const folder = join(root, prefix);
    const real = realpathSync.native(folder);
    if (above.includes(real)) continue;
    const names =
      (await askGit(folder)) ?? walk(folder, '', rulesAbove(folder), (name) => isWanted(prefix + name));
    await yieldingForEach(names, (listed) => {
      const name = prefix + listed.replace(/\/$/, '');
      const path = `${root}${sep}${sep === '/' ? name : name.replaceAll('/', sep)}`;
      const found = isWanted(name) ? statOf(path) : undefined;
      if (found?.isFile()) files.push({ ...localFile(path, found), name });
      else if (found?.isDirectory()) pending.push({ prefix: `${name}/`, above: [...above, real] });
      if (files.length <= MAX_UPLOAD_FILES) return;
      throw new UserError(
        `The project in ${root} has more than ${plural(MAX_UPLOAD_FILES, 'file')}.`,
        'Name its data under `links`, or leave it out with a "!" pattern in `files`.',
      );
    });
  }
  return files;
}

export function repositoryAround(folder: string): string | undefined {
  if (existsSync(join(folder, '.git'))) return folder;
  return dirname(folder) === folder ? undefined : repositoryAround(dirname(folder));
}

/** Undefined where git has no say: it is missing, or ignores the whole folder. */
async function askGit(folder: string): Promise<Iterable<string> | undefined> {
  if (repositoryAround(folder) === undefined) return undefined;
  const { exitCode, stdout } = await localHost.run(
    ['git', '--no-optional-locks', 'ls-files', '-z', '--cached', '--others', '--exclude-standard'],
    { cwd: folder, unsetEnv: ['GIT_DIR', 'GIT_WORK_TREE', 'GIT_INDEX_FILE'] },
  );
  // A file in the middle of a merge is listed once for each side.
  const names = new Set(stdout.split('\0').filter((name) => name !== '' && name !== './'));
  return exitCode === 0 && names.size > 0 ? names : undefined;
}

/** Whether a .gitignore covers a path. */
type Rule = (path: string, isFolder: boolean) => boolean;

function* walk(
  root: string,
  prefix: string,
  outer: Rule[],
  isWanted: (name: string) => boolean,
): Generator<string> {
  const folder = join(root, prefix);
  const rules = [...outer, ...ruleOf(folder)];
  for (const entry of entriesOf(folder)) {
    const name = prefix + entry.name;
    const isFolder = entry.isDirectory();
    if (
      USUALLY_IGNORED.test(entry.name) ||
      rules.some((covers) => covers(join(folder, entry.name), isFolder))
    )
      continue;
    if (!isFolder) yield name;
    else if (isWanted(name) && !isEnvironment(join(root, name)))
      yield* walk(root, `${name}/`, rules, isWanted);
  }
}

/** Those of the repository around a folder, so that secrets stay behind on a machine without git too. */
function rulesAbove(folder: string): Rule[] {
  const top = repositoryAround(folder) ?? folder;
  const rules: Rule[] = [];
  for (let above = folder; above !== top;) rules.push(...ruleOf((above = dirname(above))));
  return rules.filter((covers) => !covers(folder, true));
}

function ruleOf(folder: string): Rule[] {
  const file = join(folder, '.gitignore');
  if (!statOf(file)?.isFile()) return [];
  const matcher = ignore({ allowRelativePaths: true }).add(readFileSync(file, 'utf8'));
  return [
    (path, isFolder) => matcher.ignores(relative(folder, path).replaceAll(sep, '/') + (isFolder ? '/' : '')),
  ];
}

function isEnvironment(folder: string): boolean {
  return existsSync(join(folder, 'pyvenv.cfg')) || existsSync(join(folder, 'conda-meta'));
}

function entriesOf(folder: string) {
  try {
    return readdirSync(folder, { withFileTypes: true });
  } catch (error) {
    throw cannotRead(folder, error);
  }
}

/** Undefined for a broken link, or a tracked file that has been removed. */
function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch (error) {
    if (isMissing(error) || codeOf(error) === 'ELOOP') return undefined;
    throw cannotRead(path, error);
  }
}
