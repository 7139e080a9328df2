import { existsSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { nearestRelease } from '../../core/slurm/releases';
import type { Problem } from '../../core/text/problem';
import { checkDocument, fileProblem, languageOf, unreadable } from '../../server/check';
import { Disk, type Unreadable } from '../../server/disk';
import type { Document, Language } from '../../server/language';
import { LANGUAGES } from '../../server/languages';
import { isUncheckedName, siblingOf } from '../../server/slurm-conf/file-names';
import type { Workspace } from '../../server/workspace';
import type { GlobalOptions } from '../options';
import { printJson } from '../output';
import { findingsOf, formatFindings } from './findings';

export interface CheckOptions extends GlobalOptions {
  readonly slurmVersion?: string;
  readonly strict?: boolean;
  readonly as?: string;
  readonly cluster?: boolean;
}

const LANGUAGE_IDS = LANGUAGES.map((language) => language.id).join(', ');

/** Prints the problems of all the files. The exit status is 1 if any of them is an error. */
export async function check(named: readonly string[], options: CheckOptions): Promise<void> {
  const files = named.length > 0 ? named : [options.config];
  const forced = options.as === undefined ? undefined : languageNamed(options.as);
  const cluster = options.cluster ? await (await import('./read-facts')).readFacts(options) : undefined;
  const disk = new Disk();
  const workspace: Workspace = {
    settings: {
      slurmVersion: nearestRelease(options.slurmVersion ?? cluster?.release),
      cluster,
      strict: options.strict ?? false,
      remote: options.host !== undefined,
    },
    read: (path) => disk.read(resolve(path)),
    dependOn: () => undefined,
  };
  // A map's loop also visits what is added on the way, so each included file is checked once.
  const queue = new Map(files.map((file) => [resolve(file), { file, language: forced }]));
  const findings = [];
  for (const [path, { file, language }] of queue) {
    const isExperiment = file === options.config || /\.toml$/i.test(file);
    const checked = await checkFile(path, disk.load(path), workspace, language, isExperiment);
    findings.push(findingsOf(file, checked.problems, workspace));
    for (const included of checked.included ?? []) {
      const name = join(dirname(file), relative(dirname(path), included));
      queue.set(included, { file: queue.get(included)?.file ?? name, language: checked.language });
    }
  }
  const all = findings.flat();
  if (options.json) printJson(all);
  else console.log(formatFindings(all, queue.size));
  if (all.some((finding) => finding.severity === 'error')) process.exitCode = 1;
}

async function checkFile(
  path: string,
  document: Document | Unreadable,
  workspace: Workspace,
  known: Language | undefined,
  isExperiment: boolean,
): Promise<{ problems: Problem[]; language?: Language; included?: string[] }> {
  // `trellis check /etc/slurm/*` also names keys, scripts and folders.
  const isSlurms = () =>
    existsSync(path) && (isUncheckedName(path) || existsSync(siblingOf(path, 'slurm.conf', '')));
  const passedOver = {
    problems: [fileProblem('trellis/passed-over', 'Trellis has no checks for this file.')],
  };
  if ('reason' in document) {
    const isWanted = known !== undefined || isExperiment || LANGUAGES.some((each) => each.matches(path));
    return !isWanted && isSlurms() ? passedOver : { problems: [unreadable(document.reason)] };
  }
  const language =
    known ??
    languageOf(LANGUAGES, document, workspace) ??
    LANGUAGES.find((candidate) => isExperiment && candidate.matches('gourd.toml'));
  if (!language) {
    if (isSlurms()) return passedOver;
    const message = `Trellis does not know this kind of file. Name it with --as, one of: ${LANGUAGE_IDS}.`;
    return { problems: [fileProblem('trellis/unknown-file', message)] };
  }
  const problems = await checkDocument(language, document, workspace, console.error);
  // The including file has the problem of one that cannot be read.
  const included = language.includedFiles?.(document, workspace).filter((path) => workspace.read(path));
  return { problems, language, included };
}

function languageNamed(id: string): Language {
  const language = LANGUAGES.find((candidate) => candidate.id === id);
  if (!language) throw new UserError(`Trellis has no language "${id}".`, `Use one of: ${LANGUAGE_IDS}.`);
  return language;
}
