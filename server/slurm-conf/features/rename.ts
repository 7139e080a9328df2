// References and rename, across the files of a folder.
import { UserError } from '../../../core/errors';
import { compressHostlist, HostlistError, tryParseHostlist } from '../../../core/slurm/hostlist';
import { plural } from '../../../core/text/plural';
import type { Document, FileEdit, Language, Reference } from '../../language';
import type { Workspace } from '../../workspace';
import type { Config } from '../config';
import { listed, quoted } from '../findings';
import { mentionsAround, namer, type Mention } from './mentions';

const NOUNS = { node: 'a node or a NodeSet', partition: 'a partition', type: 'a type' };

export function navigation(
  configFor: (document: Document, workspace: Workspace) => Config | undefined,
): Pick<Language, 'references' | 'prepareRename' | 'rename'> {
  const find = (document: Document, offset: number, workspace: Workspace) => {
    const all = mentionsAround(document, configFor(document, workspace), workspace);
    const target = all.find(({ at }) => at.document === document && at.start <= offset && offset <= at.end);
    return target && { target, others: all.filter(({ kind }) => kind === target.kind) };
  };
  return {
    references: (document, offset, workspace) => {
      const found = find(document, offset, workspace);
      return found ? references(found.target, found.others) : [];
    },
    prepareRename: (document, offset, workspace) => {
      const at = find(document, offset, workspace)?.target.at;
      return at && { start: at.start, end: at.end };
    },
    rename: (document, offset, name, workspace) => {
      const found = find(document, offset, workspace);
      return found ? rename(found.target, found.others, name.trim()) : [];
    },
  };
}

function references(target: Mention, mentions: readonly Mention[]): Reference[] {
  const namesOf = namer();
  const wanted = new Set(namesOf(target));
  return mentions
    .filter((mention) => namesOf(mention).some((name) => wanted.has(name)))
    .map(({ at: { document, start, end }, isDeclaration }) => ({
      path: document.path,
      span: { start, end },
      isDeclaration,
    }));
}

/** A range is renamed to a range of as many nodes. A list that holds only some of them is written anew, in its order. */
function rename(target: Mention, mentions: readonly Mention[], text: string): FileEdit[] {
  const { kind } = target;
  requireName(target, text);
  const namesOf = namer();
  const [before, after] = [namesOf(target), namesOf({ kind, text })];
  if (before.length !== after.length || new Set(after).size !== after.length) {
    throw new UserError(
      `${target.text} is ${plural(before.length, 'node')}, but ${text} is ${plural(new Set(after).size, 'node')}.`,
      'Give one new name for each.',
    );
  }
  const renamed = new Map(before.map((name, index) => [name, after[index] ?? name]));
  const fresh = new Set(after.filter((name) => !renamed.has(name)));
  // A name that nothing declares is a slip, which may be renamed to the name that was meant.
  const isDeclared = mentions.some(
    (each) => each.isDeclaration && namesOf(each).some((name) => renamed.has(name)),
  );
  return mentions.flatMap((mention) => {
    const names = namesOf(mention);
    const taken = mention.isDeclaration && isDeclared ? names.filter((name) => fresh.has(name)) : [];
    if (taken.length > 0)
      throw new UserError(`${listed(taken)} is already ${NOUNS[kind]}.`, 'Choose another name.');
    if (!names.some((name) => renamed.has(name))) return [];
    const isWhole = kind !== 'node' || mention.text === target.text;
    const { document, start, end } = mention.at;
    const replacement = isWhole ? text : compressHostlist(names.map((name) => renamed.get(name) ?? name));
    return [{ path: document.path, span: { start, end }, text: replacement }];
  });
}

function requireName({ kind }: Mention, text: string): void {
  const isList =
    kind === 'node' && /^[\w.,[\]-]+$/.test(text) && !(tryParseHostlist(text) instanceof HostlistError);
  // In `Gres=`, what looks like a count is one.
  const isReserved = {
    node: /^(all|default)$/i,
    partition: /^default$/i,
    type: /^(\d+[kmgtp]?|no_consume)$/i,
  }[kind];
  if ((isList || /^[\w.+-]+$/.test(text)) && !isReserved.test(text)) return;
  throw new UserError(
    `${quoted(text)} cannot be the name of ${NOUNS[kind]}.`,
    'Use letters, digits, ".", "-" and "_", but no word or number that Slurm reads as something else.',
  );
}
