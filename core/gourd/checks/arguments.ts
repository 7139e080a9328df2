import { dirname, isAbsolute } from 'node:path';
import { resolveLocalPath } from '../../hosts/local-site';
import type { Problem } from '../../text/problem';
import { PATH_PREFIX, parseArgument } from '../arguments';
import { pipelineOf } from '../count';
import { MAX_PATTERN_LENGTH } from '../limits';
import { kindOf } from '../paths';
import { rootsOf } from '../pipeline';
import { declared } from '../read';
import { problem } from '../rules';
import { childrenOf, nodeAt, type StringNode, stringsIn } from '../toml/tree';
import { replacement, tomlString } from '../toml/write';
import { quoted, type Subject } from './subject';

/** Arguments that will not reach the program as their author expects. */
export function* checkArguments(subject: Subject): Generator<Problem> {
  const { document, config } = subject;
  const existing = existingPaths(dirname(config.file));
  for (const node of subject.inputs.flatMap((input) => stringsIn(nodeAt(input, 'arguments')))) {
    if (parseArgument(node.value).kind !== 'text') continue;
    yield* misplacedPrefix(node);
    yield* relativePath(node, existing, { isInput: true, followsAnother: false });
  }
  const roots = new Set(rootsOf(pipelineOf(config)));
  for (const [name, program] of declared(document.root, 'program')) {
    for (const node of stringsIn(nodeAt(program, 'arguments'))) {
      yield* unexpanded(node, "a program's arguments");
      yield* relativePath(node, existing, { isInput: false, followsAnother: !roots.has(name) });
    }
  }
  for (const parameter of declared(document.root, 'parameter').values()) {
    for (const holder of [parameter, ...childrenOf(nodeAt(parameter, 'sub'))]) {
      for (const node of stringsIn(nodeAt(holder, 'values'))) {
        yield* unexpanded(node, "a parameter's values");
        yield* relativePath(node, existing, { isInput: false, followsAnother: false });
      }
    }
  }
}

function unexpanded({ value, span }: StringNode, where: string): Problem[] {
  if (parseArgument(value).kind === 'text') return [];
  const message = `In ${where} this is passed on as plain text. Only an input's arguments are expanded.`;
  return [problem('unexpanded-argument', span, message)];
}

function misplacedPrefix({ value, span }: StringNode): Problem[] {
  const [, option, prefix, rest] = /^(-[\w-]+[= ]|\s*)((?:sub)?param|path) ?\| ?(.+)$/i.exec(value) ?? [];
  if (option === undefined || prefix === undefined || rest === undefined) return [];
  const words = [option.replace(/[= ]$/, '').trim(), `${prefix.toLowerCase()}|${rest}`];
  const meant = words
    .filter((word) => word !== '')
    .map(tomlString)
    .join(', ');
  const message = `This is passed on as plain text. Only a whole argument is expanded: write ${meant}.`;
  return [problem('unexpanded-argument', span, message, { fixes: [replacement(span, meant)] })];
}

function relativePath(
  { value, span }: StringNode,
  existing: (written: string) => string | undefined,
  { isInput, followsAnother }: { isInput: boolean; followsAnother: boolean },
): Problem[] {
  const option = /^--?[\w-]+=/.exec(value)?.[0] ?? '';
  const written = value.slice(option.length);
  if (written.length > MAX_PATTERN_LENGTH || isAbsolute(written) || !/\/|\.[A-Za-z]/.test(written)) return [];
  const path = existing(written);
  // A program that follows another may well read what that one left in their folder.
  if (path === undefined && (followsAnother || !/^(\.\.?|~)\//.test(written))) return [];
  const cause = written.startsWith('~')
    ? `No shell reads the arguments, so the ~ in ${quoted(written)} stays as it is.`
    : `Each run works in a folder of its own, so ${quoted(written)} will not start at the config's folder.`;
  const canExpand = isInput && option === '';
  const advice = canExpand
    ? `For a file that exists, write ${quoted(PATH_PREFIX + written)}.`
    : 'Use an absolute path.';
  const meant = path && tomlString(canExpand ? PATH_PREFIX + written : option + path);
  return [
    problem('relative-argument', span, `${cause} ${advice}`, {
      fixes: meant ? [replacement(span, meant)] : [],
    }),
  ];
}

function existingPaths(folder: string): (written: string) => string | undefined {
  const known = new Map<string, string | undefined>();
  return (written) => {
    if (!known.has(written)) {
      const path = resolveLocalPath(folder, written);
      known.set(written, ['file', 'folder'].includes(kindOf(path)) ? path : undefined);
    }
    return known.get(written);
  };
}
