// How the project as it is today differs from what a revision ran.
import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { PlannedInput } from '../../../gourd/plan-model';
import type { ProgramInfo } from '../../model';
import { readSources } from '../../store/files';
import type { Sources } from '../../store/format';
import type { Revision } from '../../store/revisions';
import { namer, type HashedDraft } from '../start/sources';

export class Drift {
  /** The files that the revision had, and that have changed or are gone. */
  private readonly changed: ReadonlySet<string>;
  /** Those, and the folders above them, since an argument may name a folder. */
  private readonly touched: ReadonlySet<string>;
  private readonly nameThen: (path: string) => string;
  private readonly nameNow: (path: string) => string;
  private readonly verdicts = new Map<ProgramInfo, readonly [outdated: boolean, differs: boolean]>();

  private constructor(
    private readonly revision: Revision,
    private readonly sources: Sources,
    private readonly today: HashedDraft,
  ) {
    const { site, programs } = today;
    this.nameThen = namer(revision.record);
    this.nameNow = namer({ root: site.root, snapshot: site.snapshot, info: { programs } });
    const hashes = Object.entries(sources.hashes);
    this.changed = new Set(
      hashes.flatMap(([name, hash]) => (today.sources.hashes[name] === hash ? [] : name)),
    );
    this.touched = new Set([...this.changed].flatMap(withFolders));
  }

  static async since(revision: Revision, today: HashedDraft): Promise<Drift> {
    const sources =
      (await readSources(revision.folder, revision.record)) ?? sourcesOfFormat1(revision, today);
    return new Drift(revision, sources, today);
  }

  /** The names of the files that have changed, are gone or are new, the config among them. */
  get files(): string[] {
    const { config, sources } = this.today;
    const { record } = this.revision;
    const added =
      record.format === 1 ? [] : Object.keys(sources.hashes).filter((name) => !(name in this.sources.hashes));
    const isEdited = config.text !== record.info.provenance.configText;
    return [...this.changed, ...(isEdited ? [basename(config.file)] : []), ...added];
  }

  /** Whether a run of the program may have given another result today. A file that is only new cannot. */
  outdates(program: ProgramInfo): boolean {
    return this.judge(program)[0];
  }

  /** Whether a run of the program would be launched in any other way today. */
  alters(program: ProgramInfo): boolean {
    return this.judge(program)[1];
  }

  outdatesInput(then: PlannedInput, now: PlannedInput): boolean {
    const before = pathsOf(then).map(this.nameThen);
    const after = pathsOf(now).map(this.nameNow);
    if (before.length !== after.length || before.some((name, index) => name !== after[index])) return true;
    return before.some((name) => this.touched.has(name));
  }

  private judge(then: ProgramInfo): readonly [boolean, boolean] {
    const known = this.verdicts.get(then);
    if (known) return known;
    const { record } = this.revision;
    const { programs, slurm } = this.today;
    const now = programs.find(({ name }) => name === then.name);
    const outdated =
      now !== undefined &&
      (!isDeepStrictEqual(recipeOf(then, record.slurm, this.nameThen), recipeOf(now, slurm, this.nameNow)) ||
        !this.isSameProgram(then, now) ||
        this.codeOf(then).some((name) => this.changed.has(name)));
    const manner = (program: ProgramInfo | undefined, options: typeof slurm, { parts }: Sources) => {
      const files = program?.project ? basename(program.project) : record.format > 1 && parts[then.name];
      const all = [program?.limits, program?.rules, files, { ...options, outputFolder: '' }];
      // As it would be stored, without the keys that are undefined.
      return JSON.parse(JSON.stringify(all)) as unknown;
    };
    const differs = !isDeepStrictEqual(
      manner(then, record.slurm, this.sources),
      manner(now, slurm, this.today.sources),
    );
    const verdict = [outdated, outdated || differs] as const;
    this.verdicts.set(then, verdict);
    return verdict;
  }

  private isSameProgram(then: ProgramInfo, now: ProgramInfo): boolean {
    const source = this.today.config.programs.find(({ name }) => name === now.name)?.source;
    if (source?.kind === 'command') return true;
    if (source?.kind !== 'git') return this.nameThen(then.binary) === this.nameNow(now.binary);
    // Until the commit has been looked up, `binary` is not yet the folder of its build.
    return now.commit === undefined || then.binary.startsWith(now.binary);
  }

  /** A project's inputs and afterscripts are in its snapshot too, and concern only their own runs. */
  private codeOf({ name, project }: ProgramInfo): readonly string[] {
    if (this.changed.size === 0) return [];
    if (project === null) return this.sources.parts[name] ?? [];
    const { record, plan } = this.revision;
    const scripts = record.info.programs.flatMap(({ afterscript }) => afterscript ?? []);
    const namesOf = (words: string[], nameOf: (path: string) => string) =>
      words.flatMap((word) => (nameOf(word) === word ? [] : nameOf(word)));
    const others = new Set([
      ...namesOf([...scripts, ...plan.inputs.flatMap(pathsOf)], this.nameThen),
      ...namesOf(this.today.plan.inputs.flatMap(pathsOf), this.nameNow),
    ]);
    return this.sources.project.filter((file) => !others.has(file));
  }
}

function withFolders(name: string): string[] {
  const parts = name.split('/');
  return parts.map((_, depth) => parts.slice(0, depth + 1).join('/')).filter(Boolean);
}

function pathsOf({ stdin, arguments: words }: PlannedInput): string[] {
  return [stdin ?? '', ...words];
}

/** What decides a run's result, apart from its files and its input. */
function recipeOf(
  program: ProgramInfo,
  slurm: HashedDraft['slurm'],
  nameOf: (path: string) => string,
): unknown {
  const { command, rules, links, home } = program;
  const fromHome = (path = '') => (path.startsWith(home) ? path.slice(home.length) : path);
  return [
    command && [command.words, command.env],
    program.arguments.map(nameOf),
    [{ ...rules.env }, rules.setup, fromHome(rules.workdir), rules.after],
    Object.entries(links)
      .map(([name, path]) => [name, fromHome(path)])
      .sort(),
    slurm && [slurm.modules, slurm.setup],
  ];
}

/** Format 1 kept the hash of each program's own file, and no other. */
function sourcesOfFormat1({ record }: Revision, { config }: HashedDraft): Sources {
  const nameOf = namer(record);
  const isBinary = (name: string) =>
    config.programs.some((one) => one.name === name && one.source.kind === 'binary');
  const programs = record.info.programs.filter(({ name, sha256 }) => sha256 !== null && isBinary(name));
  return {
    hashes: Object.fromEntries(programs.map(({ binary, sha256 }) => [nameOf(binary), sha256 ?? ''])),
    project: [],
    parts: Object.fromEntries(programs.map(({ name, binary }) => [name, [nameOf(binary)]])),
  };
}
