import { dirname, isAbsolute } from 'node:path';
import { resolveLocalPath } from '../../hosts/local-site';
import { memo } from '../../memo';
import type { Fix, Problem } from '../../text/problem';
import { PATH_PREFIX, parseArgument } from '../arguments';
import { placeholdersIn } from '../command/template';
import type { ProgramConfig } from '../config';
import { pipelineOf } from '../count';
import { MAX_PATTERN_LENGTH } from '../limits';
import { listOfValues } from '../parameter-values';
import { lookUp } from '../parameters';
import { kindOf } from '../paths';
import { rootsOf } from '../pipeline';
import { declared } from '../read';
import { problem } from '../rules';
import { childrenOf, nodeAt, type StringNode, stringsIn } from '../toml/tree';
import { replacement, tomlString } from '../toml/write';
import { quoted, type Subject } from './subject';
import { commandFix, portable } from './to-command';

/** Where an argument stands. */
interface Setting {
  readonly subject: Subject;
  readonly exists: (written: string) => boolean;
  readonly isInput: boolean;
  /** Some program that gets it works in an empty folder. */
  readonly lacksProject: boolean;
  readonly followsAnother: boolean;
  readonly toCommand: () => Fix[];
}

/** Arguments that will not reach the program as their author expects. */
export function* checkArguments(subject: Subject): Generator<Problem> {
  const { document, config } = subject;
  const known = new Map<string, boolean>();
  const isThere = (written: string) =>
    /file|folder/.test(kindOf(resolveLocalPath(dirname(config.file), written)));
  const shared: Setting = {
    subject,
    exists: (written) => memo(known, written, () => isThere(written)),
    isInput: false,
    lacksProject: config.programs.some(worksInEmptyFolder),
    followsAnother: false,
    toCommand: () => commandFix(subject),
  };
  for (const node of subject.inputs.flatMap((input) => stringsIn(nodeAt(input, 'arguments')))) {
    if (parseArgument(node.value).kind !== 'text') continue;
    const found =
      misplacedPrefix(node, shared) ?? asText(node, shared) ?? wrongPath(node, { ...shared, isInput: true });
    if (found) yield found;
  }
  const roots = new Set(rootsOf(pipelineOf(config)));
  const tables = declared(document.root, 'program');
  for (const program of config.programs) {
    const table = tables.get(program.name);
    let fixes: Fix[] | undefined;
    const setting = {
      ...shared,
      lacksProject: worksInEmptyFolder(program),
      followsAnother: !roots.has(program.name),
      toCommand: () => (fixes ??= commandFix(subject, table)),
    };
    for (const node of stringsIn(nodeAt(table, 'arguments'))) {
      const found =
        unexpanded(node, "a program's arguments", setting.toCommand) ??
        asText(node, setting) ??
        wrongPath(node, setting);
      if (found) yield found;
    }
  }
  for (const parameter of declared(document.root, 'parameter').values()) {
    for (const holder of [parameter, ...childrenOf(nodeAt(parameter, 'sub'))]) {
      for (const node of stringsIn(listOfValues(holder))) {
        const found = unexpanded(node, "a parameter's values", () => []) ?? wrongPath(node, shared);
        if (found) yield found;
      }
    }
  }
}

function worksInEmptyFolder({ source, rules }: ProgramConfig): boolean {
  return source.kind !== 'command' && rules.workdir === undefined;
}

function unexpanded({ value, span }: StringNode, where: string, fixes: () => Fix[]): Problem | undefined {
  if (parseArgument(value.replace(/^-[\w-]+=/, '')).kind === 'text') return undefined;
  const message = `In ${where} this is passed on as plain text. Only an input's arguments and a command are expanded.`;
  return problem('unexpanded-argument', span, message, { fixes: fixes() });
}

function misplacedPrefix({ value, span }: StringNode, { toCommand }: Setting): Problem | undefined {
  const [, option, prefix, rest] =
    /^(-[\w-]+[= ]|[\w.+]+=|\s*)((?:sub)?param|path) ?\| ?(.+)$/i.exec(value) ?? [];
  if (option === undefined || prefix === undefined || rest === undefined) return undefined;
  const words = [option.replace(/[= ]$/, '').trim(), `${prefix.toLowerCase()}|${rest}`];
  const meant = words
    .filter((word) => word !== '')
    .map(tomlString)
    .join(', ');
  const canSplit = !/^[^-].*=$/.test(option);
  const ways = [
    ...(prefix === 'path' ? [] : [`${option}{${rest}} in a command`]),
    ...(canSplit ? [meant] : []),
  ];
  const advice = ways.length > 0 ? `: write ${ways.join(', or ')}` : '';
  const message = `This is passed on as plain text. Only a whole argument is expanded${advice}.`;
  const fixes = [
    ...(option.endsWith('=') ? toCommand() : []),
    ...(canSplit ? [replacement(span, meant)] : []),
  ];
  return problem('unexpanded-argument', span, message, { fixes });
}

/** What only a command would fill in. A script for another interpreter has spaces, and is left alone. */
function asText({ value, span }: StringNode, { subject, toCommand }: Setting): Problem | undefined {
  if (!/[{$]/.test(value) || /\s/.test(value)) return undefined;
  const gap = placeholdersIn(value).find(({ name }) => lookUp(subject.config.parameters, name));
  const found = gap ? `{${gap.name}}` : /\$[A-Z_][A-Z\d_]+|\$\{[A-Z_][A-Z\d_]+\}/.exec(value)?.[0];
  if (found === undefined) return undefined;
  const message = `In "arguments", ${found} is passed on as plain text. It is filled in only in a command.`;
  return problem('unexpanded-argument', span, message, { fixes: toCommand() });
}

function wrongPath({ value, span }: StringNode, setting: Setting): Problem | undefined {
  const { subject, isInput, toCommand } = setting;
  const option = /^--?[\w-]+=/.exec(value)?.[0] ?? '';
  const written = value.slice(option.length);
  if (written.length > MAX_PATTERN_LENGTH || !/\/|\.[A-Za-z]/.test(written)) return undefined;
  const warning = (cause: string, meant?: string) => {
    const expanded =
      isInput && option === '' && meant !== undefined ? tomlString(PATH_PREFIX + meant) : undefined;
    const advice = `Use a command, which works among the project's files${expanded ? `, or write ${expanded}` : ''}.`;
    const fixes = [...(expanded ? [replacement(span, expanded)] : []), ...toCommand()];
    return problem('relative-argument', span, `${cause} ${advice}`, { fixes });
  };
  if (isAbsolute(written)) {
    const below = portable(subject, written);
    const isLaptops = subject.options.remote && below !== written && setting.exists(written);
    return isLaptops
      ? warning('This is a path of this machine, but the runs go to another host.', below)
      : undefined;
  }
  const meant = setting.exists(written) ? written : undefined;
  if (written.startsWith('~/')) {
    return warning(`No shell reads the arguments, so the ~ in ${quoted(written)} stays as it is.`, meant);
  }
  const isLinked = Object.hasOwn(subject.config.links, written.replace(/^\.\//, '').split('/')[0] ?? '');
  // A program that follows another may well read what that one left in their folder.
  const mayBeMade = meant === undefined && (setting.followsAnother || !/^\.\.?\//.test(written));
  if (!setting.lacksProject || isLinked || mayBeMade) return undefined;
  return warning(
    `A binary works in an empty folder of its own, so it will not find ${quoted(written)}.`,
    meant,
  );
}
