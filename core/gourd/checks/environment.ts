// What surrounds a run: its variables, links, files and folder, and how its end is judged.
import { posix, win32 } from 'node:path';
import { hasWildcard } from '../../hosts/glob';
import type { Problem } from '../../text/problem';
import { kindOf, pathHere } from '../paths';
import { declared } from '../read';
import { problem } from '../rules';
import { spanInFile } from '../toml/strings';
import {
  childrenOf,
  isString,
  nameSpanOf,
  nodeAt,
  type StringNode,
  stringsIn,
  type TomlNode,
} from '../toml/tree';
import { windowsPath } from './files';
import { quoted, type Subject } from './subject';

export function* checkEnvironment(subject: Subject, dependOn: (path: string) => void): Generator<Problem> {
  const { root } = subject.document;
  const programs = [...declared(root, 'program').values()];
  for (const holder of [root, ...programs]) {
    for (const variable of childrenOf(nodeAt(holder, 'env'))) yield* checkVariable(subject, variable);
  }
  const links = childrenOf(nodeAt(root, 'links'));
  for (const link of links.filter(({ name }) => !isLinkName(String(name)))) {
    const message = 'A link needs a name within the run\'s folder, such as "data", and not stdout or stderr.';
    yield problem('reserved-name', nameSpanOf(link), message);
  }
  // Only a warning, since the file may be meant for a cluster that is not connected now.
  const missing = (node: StringNode, written: string, advice: string): Problem[] => {
    const path = written.includes('\0') ? undefined : pathHere(subject, written);
    if (path !== undefined) dependOn(path);
    if (path === undefined || kindOf(path) !== 'missing') return [];
    const message = `${quoted(written)} does not exist on this machine. ${advice}`;
    return [
      windowsPath(subject, { node, written }) ??
        problem('missing-file', node.span, message, { severity: 'warning' }),
    ];
  };
  for (const node of [...links, ...programs.map((program) => nodeAt(program, 'workdir'))].filter(isString)) {
    if (!node.value.includes('{')) yield* missing(node, node.value, 'Runs here will not find it.');
  }
  const takesSnapshot = subject.config.programs.some(
    ({ source, rules }) => source.kind === 'command' && rules.workdir === undefined,
  );
  for (const node of stringsIn(nodeAt(root, 'files'))) {
    if (takesSnapshot && leavesFolder(node.value)) {
      const message = `For a command, "files" names what lies under the config's folder. For a path elsewhere, use "links".`;
      yield problem('invalid-value', node.span, message);
    } else if (!node.value.startsWith('!') && !hasWildcard(node.value) && !node.value.includes('{')) {
      yield* missing(node, node.value, 'It adds nothing.');
    }
  }
  for (const metric of declared(root, 'metric').values()) {
    const file = nodeAt(metric, 'file');
    if (!isString(file) || !leavesFolder(file.value)) continue;
    yield problem(
      'invalid-value',
      file.span,
      "A metric's file must lie in the run's own folder, as log.txt does.",
    );
  }
  for (const codes of programs.map((program) => nodeAt(program, 'success_codes'))) {
    if (codes?.items?.length !== 0) continue;
    yield problem('invalid-value', codes.span, 'With no status in this list, no run could succeed.');
  }
}

function* checkVariable({ document }: Subject, node: TomlNode): Generator<Problem> {
  const name = String(node.name);
  if (!/^[A-Za-z_]\w*$/.test(name) || name === '__proto__') {
    const message = "A variable's name has only letters, digits and underscores, and starts with no digit.";
    yield problem('reserved-name', nameSpanOf(node), message);
  } else if (/^TRELLIS_(RUN$|VALUE_)/.test(name)) {
    yield problem('reserved-name', nameSpanOf(node), `Trellis sets ${name} itself. Choose another name.`);
  }
  const found = isString(node) && /\$[A-Z_][A-Z\d_]+|\$\{[A-Z_][A-Z\d_]+\}|^~(?=\/)/.exec(node.value);
  if (!found) return;
  const span = spanInFile(document.text, node, { start: found.index, end: found.index + found[0].length });
  const message = `No shell reads "env", so ${found[0]} stays as it is. Put export ${name}=… in "setup" instead.`;
  yield problem('unexpanded-argument', span, message);
}

function isLinkName(name: string): boolean {
  return !/^std(out|err)$|[\\\p{Cc}]/u.test(name) && name.split('/').every((part) => !/^\.{0,2}$/.test(part));
}

function leavesFolder(written: string): boolean {
  return win32.isAbsolute(written) || /^(~|\.\.)(\/|$)/.test(posix.normalize(written));
}
