// A gres.conf may be shared by all nodes or be one node's own, and both kinds lie beside slurm.conf.
import type { Document } from '../../language';
import { compressHostlist, sortHosts } from '../../../core/slurm/hostlist';
import type { Fix } from '../../../core/text/problem';
import { inserting, lineBreakOf } from '../findings';
import { pairOf, type Pair } from '../syntax/parse';

const COMMENT = /^([ \t]*#[ \t]*trellis:[ \t]*nodes?[ \t]+)(\S+)/m;

/** The hostlist of `# trellis: node gpu01`, which says that no other node reads the file. */
export function readersOf(document: Document): Pair | undefined {
  const match = document.text.includes('trellis:') && COMMENT.exec(document.text);
  if (!match) return undefined;
  const { index, 1: lead = '', 2: value = '' } = match;
  const start = index + lead.length;
  return pairOf(document, 'node', { start, end: start }, value, { start, end: start + value.length });
}

export function namingReaders({ text }: Document, names: readonly string[]): Fix {
  const list = compressHostlist(sortHosts(names));
  return inserting(0, `# trellis: node ${list}${lineBreakOf(text)}`, `Say that only ${list} reads this file`);
}
