import type { Analysis } from '../../core/gourd/analyse';
import { parseArgument } from '../../core/gourd/arguments';
import type { Config } from '../../core/gourd/config';
import { describeCount, type Glob, globKey } from '../../core/gourd/count';
import { formatDuration, parseDuration } from '../../core/gourd/duration';
import { fieldOf, type Shape, shapeAt } from '../../core/gourd/format/shape';
import { duration, megabytes } from '../../core/gourd/format/slurm-values';
import type { KeyPath } from '../../core/gourd/toml/tree';
import { plural } from '../../core/text/plural';
import type { Document, Hover } from '../language';
import type { Workspace } from '../workspace';
import { latestAnalysis } from './analysis';
import { shownPath } from './annotations';
import { cursorAt } from './cursor';
import { code, describeField, firstFew } from './describe';
import { type Project, projectOf } from './project';

export async function hover(
  document: Document,
  offset: number,
  workspace: Workspace,
): Promise<Hover | undefined> {
  const project = projectOf(document, workspace);
  const cursor = cursorAt(project.toml, offset);
  if (!cursor) return undefined;
  const analysis = await latestAnalysis(project.config, workspace);
  const { span } = cursor.kind === 'value' ? cursor : cursor.key;
  const markdown =
    cursor.kind === 'value'
      ? describeValue(project, analysis, shapeAt(project.format, cursor.path), cursor.node?.value)
      : describeKey(project, analysis, cursor.path, cursor.key.name);
  return markdown === undefined || span.start === span.end ? undefined : { span, markdown };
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
  if (holder?.name === 'sub') return describeParameter(analysis.config, String(path[1]), key);
  return holder && describeField(holder);
}

function describeValue(
  project: Project,
  analysis: Analysis,
  shape: Shape | undefined,
  value: unknown,
): string | undefined {
  if (shape === megabytes && typeof value === 'number')
    return `${Number((value / 1024).toFixed(2))} GiB for each processor`;
  if (typeof value !== 'string' || !shape) return undefined;
  const seconds = shape === duration ? parseDuration(value) : undefined;
  if (seconds !== undefined) return `${formatDuration(seconds)}: ${plural(Math.ceil(seconds), 'second')}`;
  if (shape.role === 'program') return describeProgram(analysis, value);
  if (shape.role === 'glob') return describeGlob(project, analysis, { pattern: value, filesOnly: true });
  if (shape.role !== 'argument') return describeChoices(shape, value);
  const argument = parseArgument(value);
  if (argument.kind === 'text') return undefined;
  if (argument.kind === 'path') return describeGlob(project, analysis, { ...argument, filesOnly: false });
  return describeParameter(analysis.config, argument.parameter, 'sub' in argument ? argument.sub : undefined);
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
  const when = parents.length > 0 ? `after ${firstFew(parents, code).join(', ')}` : 'on the inputs';
  return `**program** ${code(name)}\n\n${code([origin, ...program.arguments].join(' '))}\n\n${describeCount(runs, 'run')}, ${when}.`;
}

function describeParameter({ parameters }: Config, name: string, sub?: string): string | undefined {
  const parameter = parameters.get(name);
  if (!parameter) return undefined;
  const lists = parameter.kind === 'values' ? [[name, parameter.values] as const] : [...parameter.subs];
  const lines = lists
    .filter(([key]) => sub === undefined || key === sub)
    .slice(0, 20)
    .map(([key, values]) => {
      const title = code(parameter.kind === 'values' ? name : `${name}.${key}`);
      return `**parameter** ${title}, ${plural(values.length, 'value')}: ${firstFew(
        Array.from({ length: Math.min(values.length, 1000) }, (_, at) => values.at(at) ?? ''),
        code,
        12,
      ).join(', ')}`;
    });
  return lines.join('\n\n') || undefined;
}

function describeGlob({ folder }: Project, { matches }: Analysis, glob: Glob): string | undefined {
  const found = matches.get(globKey(glob));
  if (!found?.length) return undefined;
  const lines = firstFew(found, (path) => code(shownPath(folder, path))).map((line) => `- ${line}`);
  return `${plural(found.length, 'match', 'matches')}:\n\n${lines.join('\n')}`;
}
