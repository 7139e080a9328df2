import { readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { codeOf, messageOf, UserError } from '../errors';
import { resolveLocalPath } from '../hosts/local-site';
import { decodeText } from '../text/decode';
import { positionsIn } from '../text/lines';
import { plural } from '../text/plural';
import type { Problem } from '../text/problem';
import { analyse, documentOf, isError, type Source, type Surroundings } from './analyse';
import type { CheckOptions } from './checks/subject';
import type { Config } from './config';
import { MAX_FILE_BYTES } from './limits';
import { searchGlob } from './paths';
import { DEFAULT_FOLDER } from './read';
import { TOO_LARGE } from './toml/document';
import { nodeAt, stringOf } from './toml/tree';

/** A config that has errors. Its message gives the first, with its place. */
export class ConfigError extends UserError {
  /** @param problems Only the errors, in the order of the text. */
  constructor(
    readonly file: string,
    readonly text: string,
    readonly problems: readonly Problem[],
  ) {
    const { line, character } = positionsIn(text)(problems[0]?.span.start ?? 0);
    const others = problems.length > 1 ? ` and ${plural(problems.length - 1, 'other error')}` : '';
    super(
      `${file}:${line + 1}:${character + 1}: ${problems[0]?.message ?? ''}`,
      `Mend this${others}, then try again.`,
    );
  }
}

/** Reads a gourd.toml and checks it exactly as the editor does. Throws a ConfigError if it has errors. */
export async function loadConfig(file: string, options: CheckOptions = {}): Promise<Config> {
  const source = readSource(resolve(file));
  const { config, problems } = await analyse(source, options, diskAround(source.path));
  if (problems.some(isError)) throw new ConfigError(source.path, source.text, problems.filter(isError));
  // A run tells of this hint too, once, since it changes which runs count as failed.
  const verdict = problems.find(({ code }) => code === 'gourd/rerun-default');
  return {
    ...config,
    warnings: problems.filter((found) => found.severity === 'warning' || found === verdict),
  };
}

/** The absolute path of a config's `experiments_folder` on this machine, whatever else is wrong with the file. */
export async function experimentsFolderOf(file: string): Promise<string> {
  const source = readSource(resolve(file));
  const document = documentOf(source);
  const node = nodeAt(document.root, 'experiments_folder');
  // A syntax error may be all that hides the key.
  const isAbsent = !node && !document.unread && !source.text.includes('experiments_folder');
  const written = isAbsent ? DEFAULT_FOLDER : stringOf(node);
  const folder = written && !written.includes('\0') ? written : (await loadConfig(file)).experimentsFolder;
  return resolveLocalPath(dirname(source.path), folder);
}

function diskAround(file: string): Surroundings {
  return {
    read(path) {
      try {
        return readSource(path);
      } catch {
        return undefined;
      }
    },
    glob: (glob) => searchGlob(dirname(file), glob),
    dependOn: () => undefined,
  };
}

function readSource(path: string): Source {
  const refusal = (reason: string, nextStep: string) =>
    new UserError(`Cannot read ${path}. ${reason}`, nextStep);
  try {
    const stats = statSync(path);
    if (!stats.isFile()) throw refusal('It is not a regular file.', 'Name a gourd.toml.');
    if (stats.size > MAX_FILE_BYTES)
      throw refusal(TOO_LARGE, 'Use globs and parameters in place of long lists.');
    return { path, ...decodeText(readFileSync(path)) };
  } catch (error) {
    if (error instanceof UserError) throw error;
    if (codeOf(error) !== 'ENOENT')
      throw refusal(`${messageOf(error)}.`, 'Check the path and its permissions.');
    throw new UserError(
      `There is no ${path}.`,
      'Name a config with -c FILE, or make one with "trellis init".',
    );
  }
}
