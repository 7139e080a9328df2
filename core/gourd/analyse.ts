import { dirname } from 'node:path';
import { resolveLocalPath } from '../hosts/local-site';
import type { DecodedText } from '../text/decode';
import type { Problem } from '../text/problem';
import { checkArguments } from './checks/arguments';
import { checkCommands } from './checks/commands';
import { checkEncoding } from './checks/encoding';
import { checkEnvironment } from './checks/environment';
import { checkDownloads, checkFiles } from './checks/files';
import { checkGlobs, type Matches } from './checks/globs';
import { type CheckedSchema, checkSchemaIsFilled, summariseSchema } from './checks/input-schema';
import { checkLabels, checkRegexes } from './checks/labels';
import { checkNext } from './checks/next';
import { checkParameters, checkParameterUses } from './checks/parameters';
import { checkPlaceholders } from './checks/placeholders';
import { checkRanges } from './checks/ranges';
import { checkResources } from './checks/resources';
import { checkShape, checkSyntax } from './checks/shape';
import { checkSize } from './checks/size';
import { checkSlurm } from './checks/slurm';
import { checkStrict } from './checks/strict';
import { type CheckOptions, type Subject } from './checks/subject';
import { checkDeclarations, checkInputs, checkNames, checkSpelling } from './checks/tables';
import type { Config } from './config';
import { countRuns, type Glob, globKey, type RunCount } from './count';
import { CONFIG_FORMAT, SCHEMA_FORMAT } from './format/format';
import { MAX_PROBLEMS_PER_CODE } from './limits';
import { type GlobSearch, pathsIn } from './paths';
import { declared, readConfig, schemaInputs } from './read';
import { parseToml, type TomlDocument } from './toml/document';
import { nodeAt, stringOf } from './toml/tree';

/** A file's text. Hand out the same object while the text is the same, and it is parsed only once. */
export interface Source extends DecodedText {
  readonly path: string;
}

/** How the checks reach other files. The editor answers from unsaved text and from caches. */
export interface Surroundings {
  read(path: string): Source | undefined;
  glob(glob: Glob): Promise<GlobSearch>;
  /** Told of each file that was looked at without being read. */
  dependOn(path: string): void;
}

export interface Analysis {
  /** Fit to run only when no problem is an error. */
  readonly config: Config;
  readonly problems: readonly Problem[];
  readonly schema?: CheckedSchema;
  readonly matches: Matches;
  /** A pattern that could not be searched here counts as one match. */
  readonly count: RunCount;
}

/** Every check of a gourd.toml and its input schema. The editor, `check` and `run` all call this. */
export async function analyse(
  source: Source,
  options: CheckOptions,
  around: Surroundings,
): Promise<Analysis> {
  const document = documentOf(source);
  const schemaPath = schemaPathOf(source);
  const schemaSource = schemaPath === undefined ? undefined : around.read(schemaPath);
  const config = readConfig(source.path, document, schemaSource && documentOf(schemaSource));
  const matches: Matches = new Map();
  const inputs = [...declared(document.root, 'input').values()];
  const subject: Subject = { document, format: CONFIG_FORMAT, inputs, config, options };
  const common = await commonChecks(subject, source, around, matches);

  const schema = schemaSource && (await checkInputSchema(subject, schemaSource, around, matches));
  const count = countRuns(config, (glob) => matches.get(globKey(glob))?.length ?? 1);
  const dependOn = (path: string) => around.dependOn(path);
  const problems = collect(document, [
    ...common,
    checkDeclarations(subject),
    checkNames(subject),
    checkNext(subject),
    checkCommands(subject, dependOn),
    checkPlaceholders(subject),
    checkEnvironment(subject, dependOn),
    checkRanges(subject),
    checkResources(subject),
    checkParameters(subject, schemaPath === undefined || schema !== undefined),
    checkLabels(subject),
    await checkRegexes(subject),
    checkSlurm(subject),
    checkSize(subject, count),
    schemaPath === undefined ? [] : summariseSchema(subject, schemaPath, schema),
  ]);
  return { config, problems, schema, matches, count };
}

const documents = new WeakMap<object, TomlDocument>();

export function documentOf(source: Pick<Source, 'text'>): TomlDocument {
  const document = documents.get(source) ?? parseToml(source.text);
  documents.set(source, document);
  return document;
}

/** The absolute path of a config's input schema, if it names one. */
export function schemaPathOf(source: Source): string | undefined {
  const written = stringOf(nodeAt(documentOf(source).root, 'input_schema'));
  return written && !written.includes('\0') ? resolveLocalPath(dirname(source.path), written) : undefined;
}

export function isError(found: Problem): boolean {
  return found.severity === 'error';
}

async function checkInputSchema(
  owner: Subject,
  source: Source,
  around: Surroundings,
  matches: Matches,
): Promise<CheckedSchema> {
  const document = documentOf(source);
  const subject = { ...owner, document, format: SCHEMA_FORMAT, inputs: schemaInputs(document.root) };
  const checks = [...(await commonChecks(subject, source, around, matches)), checkSchemaIsFilled(subject)];
  return { text: source.text, problems: collect(document, checks) };
}

async function commonChecks(
  subject: Subject,
  source: Source,
  around: Surroundings,
  matches: Matches,
): Promise<Iterable<Problem>[]> {
  const paths = pathsIn(subject.document.root, subject.format);
  return [
    checkSyntax(subject),
    checkEncoding(subject, source.encoding),
    checkShape(subject),
    checkSpelling(subject),
    checkInputs(subject),
    checkParameterUses(subject),
    checkArguments(subject),
    checkStrict(subject),
    checkFiles(subject, paths, (path) => around.dependOn(path)),
    checkDownloads(subject, paths),
    await checkGlobs(subject, paths, (glob) => around.glob(glob), matches),
  ];
}

/** In the order of the text. A check is cut short only once it has found enough errors. */
function collect(document: TomlDocument, checks: readonly Iterable<Problem>[]): Problem[] {
  if (document.unread) return [...document.problems];
  const problems: Problem[] = [];
  const counts = new Map<string, number>();
  for (const check of checks) {
    for (const found of check) {
      const kind = `${found.severity} ${found.code}`;
      const count = (counts.get(kind) ?? 0) + 1;
      counts.set(kind, count);
      if (count <= MAX_PROBLEMS_PER_CODE) problems.push(found);
      else if (isError(found)) break;
    }
  }
  return problems.sort((a, b) => a.span.start - b.span.start);
}
