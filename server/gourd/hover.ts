import type { Analysis } from '../../core/gourd/analyse';
import { parseArgument } from '../../core/gourd/arguments';
import { usesShell } from '../../core/gourd/command/compile';
import { BUILT_IN, fillCommand, namesIn } from '../../core/gourd/command/template';
import { type WrittenPlaceholder, writtenPlaceholders } from '../../core/gourd/command/written';
import type { Config } from '../../core/gourd/config';
import { describeCount, type Glob, globKey } from '../../core/gourd/count';
import { formatDuration, parseDuration } from '../../core/gourd/duration';
import { fieldOf, type Shape, shapeAt } from '../../core/gourd/format/shape';
import { duration, parseMegabytes } from '../../core/gourd/format/slurm-values';
import { keysOf, lookUp } from '../../core/gourd/parameters';
import type { KeyPath } from '../../core/gourd/toml/tree';
import { plural } from '../../core/text/plural';
import type { Document, Hover } from '../language';
import type { Workspace } from '../workspace';
import { latestAnalysis } from './analysis';
import { shownPath } from './annotations';
import { cursorAt } from './cursor';
import { code, describeField, firstFew } from './describe';
import { someValues } from './placeholders';
import { type Project, projectOf } from './project';

const MEMORY_SHARES = new Map<unknown, string>([
  ['memory', 'node'],
  ['mem_per_cpu', 'processor'],
  ['mem_per_gpu', 'GPU'],
]);

export async function hover(
  document: Document,
  offset: number,
  workspace: Workspace,
): Promise<Hover | undefined> {
  const project = projectOf(document, workspace);
  const cursor = cursorAt(project.toml, offset);
  if (!cursor) return undefined;
  const analysis = await latestAnalysis(project.config, workspace);
  const use = project.isSchema || cursor.kind !== 'value' ? undefined : placeholderAt(project, offset);
  const meaning = use && describePlaceholder(analysis.config, use.name);
  if (use && meaning) return { span: use.span, markdown: meaning };
  const { span } = cursor.kind === 'value' ? cursor : cursor.key;
  const markdown =
    cursor.kind === 'value'
      ? describeValue(project, analysis, cursor.path, cursor.node?.value)
      : describeKey(project, analysis, cursor.path, cursor.key.name);
  const [table, name] = cursor.kind === 'value' ? cursor.path : [...cursor.path, cursor.key.name];
  const finding =
    table === 'metric' && typeof name === 'string' && !project.isSchema
      ? await (await import('./metric-hover')).describeFinding(analysis.config, name)
      : undefined;
  const whole = [finding, markdown].filter(Boolean).join('\n\n');
  return whole === '' || span.start === span.end ? undefined : { span, markdown: whole };
}

function placeholderAt({ toml }: Project, offset: number): WrittenPlaceholder | undefined {
  return [...writtenPlaceholders(toml)].find(({ span }) => span.start <= offset && offset < span.end);
}

function describePlaceholder(config: Config, name: string): string | undefined {
  const parameter = lookUp(config.parameters, name)?.parameter;
  if (parameter === undefined)
    return Object.hasOwn(BUILT_IN, name) ? `**{${name}}**\n\n${BUILT_IN[name] ?? ''}` : undefined;
  return describeParameter(config, parameter, parameter === name ? undefined : name);
}

function describeKey(
  { format }: Project,
  analysis: Analysis,
  path: KeyPath,
  key: string,
): string | undefined {
  const table = shapeAt(format, path);
  const field = fieldOf(table?.item ?? table, key);
  if (field) return describeField(field);
  const holder = table?.entry && fieldOf(shapeAt(format, path.slice(0, -1)), String(path.at(-1)));
  if (holder?.name === 'program') return describeProgram(analysis, key);
  if (holder?.name === 'parameter') return describeParameter(analysis.config, key);
  if (holder?.name === 'sub')
    return describeParameter(analysis.config, String(path[1]), `${path[1] ?? ''}.${key}`);
  return holder && describeField(holder);
}

function describeValue(
  project: Project,
  analysis: Analysis,
  path: KeyPath,
  value: unknown,
): string | undefined {
  const shape = shapeAt(project.format, path);
  const share = path.at(-2) === 'resource_limits' ? MEMORY_SHARES.get(path.at(-1)) : undefined;
  const size = share === undefined ? undefined : parseMegabytes(value);
  if (size !== undefined)
    return size === 0
      ? "All of a node's memory"
      : `${Number((size / 1024).toFixed(2))} GiB for each ${share ?? ''}`;
  if (path[2] === 'command') return describeCommand(analysis.config, String(path[1]));
  if (typeof value !== 'string' || !shape) return undefined;
  const seconds = shape === duration ? parseDuration(value) : undefined;
  if (seconds !== undefined) return `${formatDuration(seconds)}: ${plural(Math.ceil(seconds), 'second')}`;
  if (shape.role === 'program') return describeProgram(analysis, value);
  if (shape.role === 'glob') return describeGlob(project, analysis, { pattern: value, filesOnly: true });
  if (shape.role !== 'argument') return describeChoices(shape, value);
  const argument = parseArgument(value);
  if (argument.kind === 'text') return undefined;
  if (argument.kind === 'path') return describeGlob(project, analysis, { ...argument, filesOnly: false });
  return describeParameter(
    analysis.config,
    argument.parameter,
    'sub' in argument ? `${argument.parameter}.${argument.sub}` : undefined,
  );
}

function describeChoices({ choices = {} }: Shape, value: string): string | undefined {
  const known = Object.entries(choices).filter(
    ([choice, meaning]) => meaning && value.split(',').includes(choice),
  );
  return known.map(([choice, meaning]) => `${code(choice)}: ${meaning}`).join('  \n') || undefined;
}

function describeProgram({ config, count }: Analysis, name: string): string | undefined {
  const program = config.programs.find((one) => one.name === name);
  if (!program) return undefined;
  const { source } = program;
  const origin =
    'text' in source
      ? source.text
      : 'uri' in source
        ? source.uri
        : 'url' in source
          ? source.url
          : source.path;
  const runs = count.byProgram.get(name) ?? 0;
  const parents = config.programs.filter(({ next }) => next.includes(name)).map((parent) => parent.name);
  const { after } = program.rules;
  let when =
    parents.length > 0
      ? `, after ${firstFew(parents, code).join(', ')}`
      : config.inputs.length > 0
        ? ', on the inputs'
        : '';
  if (after.length > 0) when = `, once all runs of ${firstFew(after, code).join(', ')} have ended`;
  return `**program** ${code(name)}\n\n${code([origin, ...program.arguments].join(' '))}\n\n${describeCount(runs, 'run')}${when}.`;
}

/** With each parameter at its first value. */
function describeCommand({ programs, parameters }: Config, name: string): string | undefined {
  const source = programs.find((one) => one.name === name)?.source;
  if (source?.kind !== 'command') return undefined;
  const firsts = namesIn(source.words).map((key) => [key, lookUp(parameters, key)?.values.at(0)] as const);
  const { words } = fillCommand(source, Object.fromEntries(firsts));
  if (usesShell(source))
    return 'This line is run by `sh`. Each value stays text: it is never split, globbed or run.';
  return `Starts with no shell in between, for example as:\n\n${firstFew(words, code, 40).join(' ')}`;
}

/** @param only The key of the one subparameter to show. */
function describeParameter({ parameters }: Config, name: string, only?: string): string | undefined {
  const parameter = parameters.get(name);
  if (!parameter) return undefined;
  const lines = keysOf(name, parameter)
    .filter(([key]) => only === undefined || key === only)
    .slice(0, 20)
    .map(
      ([key, values]) =>
        `**parameter** ${code(key)}, ${describeCount(values.length, 'value')}: ${someValues(values, 12, code)}`,
    );
  if (lines.length > 0 && parameter.repeats) lines.push('Its values count as repetitions of one setting.');
  return lines.join('\n\n') || undefined;
}

function describeGlob({ folder }: Project, { matches }: Analysis, glob: Glob): string | undefined {
  const found = matches.get(globKey(glob));
  if (!found?.length) return undefined;
  const lines = firstFew(found, (path) => code(shownPath(folder, path))).map((line) => `- ${line}`);
  return `${plural(found.length, 'match', 'matches')}:\n\n${lines.join('\n')}`;
}
