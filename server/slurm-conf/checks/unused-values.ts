import type { Config } from '../config';
import { harmless, type Finding } from '../findings';
import { keyFor } from '../keys/table';
import { pairAt, statementAt } from '../syntax/find';
import type { Pair, Statement } from '../syntax/parse';

/** Why Slurm never looks at a pair's value, if it does not. */
export type Excuse = (pair: Pair, statement: Statement) => string | undefined;

/** Slurm's parser checks numbers and booleans at once. Any other value is checked only if it is used. */
export function softenUnused(findings: readonly Finding[], { format }: Config, excuse: Excuse): Finding[] {
  return findings.map((finding) => {
    const { code, severity, at } = finding;
    if (code !== 'slurm/invalid-value' || severity !== 'error') return finding;
    const statement = statementAt(at.document, at.start);
    const pair = statement && pairAt(statement, at.start);
    if (!pair || keyFor(pair, statement, format)?.type.isParsedFirst) return finding;
    const reason = excuse(pair, statement);
    return reason === undefined ? finding : harmless(finding, reason);
  });
}
