import { resolve } from 'node:path';
import { UserError } from '../../core/errors';
import { NEWEST_RELEASE } from '../../core/slurm/releases';
import type { Problem } from '../../core/text/problem';
import { checkDocument, fileProblem, languageOf, unreadable } from '../../server/check';
import { Disk } from '../../server/disk';
import type { Language } from '../../server/language';
import { LANGUAGES } from '../../server/languages';
import type { Workspace } from '../../server/workspace';
import type { GlobalOptions } from '../options';
import { printJson } from '../output';
import { findingsOf, formatFindings } from './findings';

export interface CheckOptions extends GlobalOptions {
  readonly slurmVersion?: string;
  readonly strict?: boolean;
  readonly as?: string;
}

const LANGUAGE_IDS = LANGUAGES.map((language) => language.id).join(', ');

/** Prints the problems of all the files. The exit status is 1 if any of them is an error. */
export async function check(named: readonly string[], options: CheckOptions): Promise<void> {
  const files = named.length > 0 ? [...new Set(named)] : [options.config];
  const forced = options.as === undefined ? undefined : languageNamed(options.as);
  const disk = new Disk();
  const workspace: Workspace = {
    settings: {
      slurmVersion: options.slurmVersion ?? NEWEST_RELEASE,
      strict: options.strict ?? false,
      remote: options.host !== undefined,
    },
    read: (path) => disk.read(resolve(path)),
    dependOn: () => undefined,
  };
  const findings = [];
  for (const file of files) {
    const isExperiment = file === options.config || /\.toml$/i.test(file);
    const problems = await checkFile(resolve(file), disk, workspace, { forced, isExperiment });
    findings.push(findingsOf(file, problems, workspace));
  }
  const all = findings.flat();
  if (options.json) printJson(all);
  else console.log(formatFindings(all, files.length));
  if (all.some((finding) => finding.severity === 'error')) process.exitCode = 1;
}

async function checkFile(
  path: string,
  disk: Disk,
  workspace: Workspace,
  { forced, isExperiment }: { forced?: Language; isExperiment: boolean },
): Promise<Problem[]> {
  const document = disk.load(path);
  if ('reason' in document) return [unreadable(document.reason)];
  const language =
    forced ??
    languageOf(LANGUAGES, document, workspace) ??
    LANGUAGES.find((candidate) => isExperiment && candidate.matches('gourd.toml'));
  if (language) return checkDocument(language, document, workspace, console.error);
  const message = `Trellis does not know this kind of file. Name it with --as, one of: ${LANGUAGE_IDS}.`;
  return [fileProblem('trellis/unknown-file', message)];
}

function languageNamed(id: string): Language {
  const language = LANGUAGES.find((candidate) => candidate.id === id);
  if (!language) throw new UserError(`Trellis has no language "${id}".`, `Use one of: ${LANGUAGE_IDS}.`);
  return language;
}
