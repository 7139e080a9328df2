// The files that a draft's runs depend on, each with its hash.
import { dirname, isAbsolute, posix } from 'node:path';
import { hashFiles, type HashedFile, type KnownContents } from '../../../hosts/contents';
import type { LocalFile } from '../../../hosts/local-files';
import { isOutside, nameIn } from '../../../project/project';
import { snapshotPath } from '../../../project/snapshots';
import type { Task } from '../../../task';
import type { ProgramFile, ProgramInfo } from '../../model';
import type { ExperimentRecord, Sources } from '../../store/format';
import type { Draft } from './draft';
import { describeFile } from './provenance';

/** An input this large that stays where it is gets no hash: its size and time stand for it. */
const HASHED_INPUT_BYTES = 64 * 1024;

export interface HashedDraft extends Draft {
  readonly sources: Sources;
  /** What the programs' `project` is to hold. */
  readonly snapshotFiles: readonly HashedFile[];
}

/** Reads the files that have changed since they were last hashed, and changes nothing. */
export async function hashDraft(draft: Draft, task: Task = {}): Promise<HashedDraft> {
  const { config, site, project, known } = draft;
  const root = dirname(config.file);
  const isHere = site.host.name === null;
  const nameHere = (path: string) => (isHere && isOutside(nameIn(root, path)) ? path : nameIn(root, path));
  const hash = (files: readonly LocalFile[]) => hashFiles(files, nameHere, known, task.signal);
  const nameOf = namer({ root: site.root, snapshot: site.snapshot, info: draft });

  if (project.files) task.report?.("Reading the project's files");
  const snapshotFiles = await hash(project.files ?? []);
  const hashes = new Map(snapshotFiles.map(({ name, sha256 }) => [name, sha256]));
  const scripts = new Set(draft.programs.flatMap(({ binary, afterscript }) => [binary, afterscript]));
  const others = (await site.files()).filter(({ path }) => !hashes.has(nameHere(path)));
  const isStamped = ({ path, size }: LocalFile) => isHere && size > HASHED_INPUT_BYTES && !scripts.has(path);
  for (const { path, size, modifiedMs } of others.filter(isStamped))
    hashes.set(nameHere(path), `${size}@${Math.floor(modifiedMs)}`);
  for (const { name, sha256 } of await hash(others.filter((file) => !isStamped(file))))
    hashes.set(name, sha256);

  const snapshot = project.files && snapshotPath(site, draft.outputPath, snapshotFiles);
  const extras = [...project.named.map(({ path }) => path), ...(await site.uploadedFiles())].map(nameHere);
  const parts: Sources['parts'] = {};
  const programs: ProgramInfo[] = [];
  for (const program of draft.programs) {
    const kind = config.programs.find(({ name }) => name === program.name)?.source.kind;
    const own = kind === 'binary' ? [program.binary] : [];
    // With an interpreter as `binary`, the script is among the arguments.
    const given =
      kind === 'command'
        ? []
        : program.arguments.filter((word) => (isHere ? isAbsolute(word) : posix.isAbsolute(word)));
    const lying = [...own, ...given].filter((path) => isHere || nameOf(path) === path);
    const files = await filesAt(
      draft,
      isHere && kind !== 'command' ? [...lying, ...project.named.map(({ path }) => path)] : lying,
      known,
    );
    for (const { path, sha256 } of files) hashes.set(nameOf(path), sha256);
    const [script] =
      program.afterscript === null || hashes.has(nameOf(program.afterscript))
        ? []
        : await filesAt(draft, [program.afterscript], known);
    if (kind !== 'command')
      parts[program.name] = [
        ...new Set([...own, ...files.map(({ path }) => path)].map(nameOf).concat(extras)),
      ];
    programs.push({
      ...program,
      files,
      sha256: kind === 'binary' ? (hashes.get(nameOf(program.binary)) ?? null) : null,
      afterscriptSha256:
        program.afterscript && (script?.sha256 ?? hashes.get(nameOf(program.afterscript)) ?? null),
      project: kind === 'command' && program.rules.workdir === undefined ? snapshot : null,
    });
  }
  const sources = {
    hashes: Object.fromEntries(hashes),
    project: snapshotFiles.map(({ name }) => name),
    parts,
  };
  return { ...draft, programs, sources, snapshotFiles };
}

type Naming = Pick<ExperimentRecord, 'root' | 'snapshot'> & { info: { programs: readonly ProgramInfo[] } };

/** Gives a path that runs see the name that stays the same from one revision, or one laptop, to the next. */
export function namer({ root, snapshot, info }: Naming): (path: string) => string {
  const roots = [...new Set([...info.programs.flatMap(({ project }) => project ?? []), root])];
  return (path) => {
    if (snapshot !== undefined) return path.startsWith(`${snapshot}/`) ? posix.relative(root, path) : path;
    const above = roots.find((folder) => path.startsWith(folder) && /[/\\]/.test(path.charAt(folder.length)));
    return above === undefined ? path : nameIn(above, path);
  };
}

async function filesAt(
  { site }: Draft,
  paths: readonly string[],
  known: KnownContents,
): Promise<ProgramFile[]> {
  const files: ProgramFile[] = [];
  for (const path of new Set(paths)) files.push(...(await describeFile(site.host, path, known)));
  return files;
}
