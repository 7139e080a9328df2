import { isAtLeast } from '../../../core/slurm/releases';
import { plural } from '../../../core/text/plural';
import type { Config } from '../config';
import { error, harmless, removing, replacing, warning, type Finding } from '../findings';
import { keyMeant, type Key } from '../keys/table';
import { MAX_LINE_FAULTS } from '../limits';
import { memo } from '../../../core/memo';
import { keyOf, valueOf, type Pair, type Statement } from '../syntax/parse';
import { hasHole } from '../syntax/template';
import { checkForm, hasBareReturns } from './form';
import { checkStray } from './strays';
import { extraPair, unknownKey, type Surroundings } from './unknown-keys';
import { softenUnused } from './unused-values';
import { checkPair } from './values';

/** A line with more faults than this is not a configuration, and the rest would only be noise. */
const MAX_FINDINGS_PER_STATEMENT = 20;

/** What can be told from the key tables alone. */
export interface Review {
  readonly findings: readonly Finding[];
  /** The statements whose meaning cannot be told. A record with a misspelt field is not among them. */
  readonly garbled: ReadonlySet<Statement>;
  /** There were too many faults to go on, so nothing more is checked. */
  readonly isCutShort: boolean;
}

const GARBLING = /syntax|character|missing-value|extra-pair|misplaced-key/;
/** These come of where lines and values end, which a template's tags can change. */
const LAYOUT = /syntax|missing-value|extra-pair|misplaced-key|duplicate-key/;
/** A template's condition is often a test of the release. */
const OF_RELEASE = / (needs Slurm \d|(was removed|became \w+) in Slurm)/;
const reviews = new WeakMap<Config, Review>();

export function review(config: Config): Review {
  return memo(reviews, config, () => checkStatements(config));
}

function checkStatements(config: Config): Review {
  const documents = [...new Set([config.root, ...config.inclusions.map(({ document }) => document)])];
  const findings = [
    ...config.includeFindings,
    ...documents.flatMap((document) => checkForm(document, config.format)),
  ];
  const unsplit = new Set(documents.filter(({ text }) => hasBareReturns(text)));
  const garbled = new Set<Statement>();
  const seen = new Map<string, Pair>();
  let previous: Statement | undefined;
  for (const statement of config.statements) {
    if (findings.length >= MAX_LINE_FAULTS) {
      const message = `Checking stops here, after ${plural(MAX_LINE_FAULTS, 'problem')}.`;
      return { findings: [...findings, error('slurm/limit', statement, message)], garbled, isCutShort: true };
    }
    const isUnsplit = unsplit.has(statement.document);
    const found = isUnsplit ? [] : checkStatement(statement, previous, seen, config);
    const own = found.length > 0 ? literalOf(found, statement, previous) : found;
    const garbles = ({ code, at }: Finding) =>
      GARBLING.test(code) || (code === 'slurm/unknown-key' && at.start === statement.start);
    if (isUnsplit || own.some(garbles)) garbled.add(statement);
    if (own.length > 0) findings.push(...own.slice(0, MAX_FINDINGS_PER_STATEMENT));
    previous = statement;
  }
  const softened = softenUnused(findings, config, (pair, { pairs }) => {
    const key = config.format.keys.get(pair.id);
    const isReplaced =
      pair === pairs[0] && (seen.get(pair.id) ?? pair) !== pair && key && !repeats(key, config);
    return isReplaced ? 'A later line replaces it.' : undefined;
  });
  return { findings: [...softened, ...checkAuthentication(config)], garbled, isCutShort: false };
}

/** The findings that hold whatever a template makes of the statement. */
function literalOf(findings: Finding[], statement: Statement, previous: Statement | undefined): Finding[] {
  const mayContinue = ({ code, at }: Finding) =>
    previous?.isOpen && code === 'slurm/misplaced-key' && at.start === statement.start;
  return findings
    .filter(
      (finding) =>
        !hasHole(finding.at) && !(statement.isOpen && LAYOUT.test(finding.code)) && !mayContinue(finding),
    )
    .map((finding) =>
      statement.isOpen && OF_RELEASE.test(finding.message)
        ? { ...harmless(finding, 'The template may leave it out for this release.'), severity: 'info' }
        : finding,
    );
}

function checkStatement(
  statement: Statement,
  previous: Statement | undefined,
  seen: Map<string, Pair>,
  config: Config,
): Finding[] {
  const { format } = config;
  const { pairs, strays } = statement;
  const [head] = pairs;
  const key = head && format.keys.get(head.id);
  const findings = strays
    .slice(0, MAX_FINDINGS_PER_STATEMENT)
    .map((stray) =>
      checkStray(stray, statement, (stray.start > statement.start && key?.fields) || format.keys, format),
    );
  // After a stray start, what looks like a pair is more likely prose.
  if (!head || head.start > statement.start) return findings;
  const surroundings = { format, keys: format.keys, statement, previous };
  if (!key) {
    const fields = keyMeant(head, format.keys)?.fields;
    findings.unshift(unknownKey(head, surroundings));
    if (fields && findings[0]?.code === 'slurm/unknown-key')
      checkFields(head, { ...surroundings, keys: fields }, config, findings);
    return findings;
  }
  findings.push(...checkPair(head, key, key.fields ?? format.keys, config));
  if (key.fields) {
    checkFields(head, { ...surroundings, keys: key.fields }, config, findings);
    return findings;
  }
  const earlier = seen.get(head.id);
  if (earlier && !repeats(key, config)) findings.push(duplicate(head, earlier, key));
  if (!statement.isOpen) seen.set(head.id, head);
  return pairs[1] ? [...findings, extraPair(pairs[1], surroundings)] : findings;
}

function checkFields(head: Pair, surroundings: Surroundings, config: Config, findings: Finding[]): void {
  const { keys, statement } = surroundings;
  const { pairs } = statement;
  for (let index = 1; index < pairs.length && findings.length < MAX_FINDINGS_PER_STATEMENT; index++) {
    const pair = pairs[index] ?? head;
    const key = keys.get(pair.id);
    if (!key) {
      findings.push(unknownKey(pair, surroundings));
      // The rest belongs to another record, joined on by a stray backslash.
      if (config.format.keys.get(pair.id)?.fields) return;
      continue;
    }
    for (const finding of checkPair(pair, key, keys, config)) findings.push(finding);
    const earlier = lastBefore(pairs, index, pair.id);
    if (earlier) findings.push(earlier === head ? secondName(pair, head) : duplicate(pair, earlier, key));
  }
}

function lastBefore(pairs: readonly Pair[], index: number, id: string): Pair | undefined {
  for (let at = index - 1; at >= 0; at--) if (pairs[at]?.id === id) return pairs[at];
  return undefined;
}

function repeats({ repeatsSince }: Key, { release }: Config): boolean {
  return repeatsSince !== undefined && isAtLeast(release, repeatsSince);
}

function duplicate(pair: Pair, earlier: Pair, { name }: Key): Finding {
  return warning(
    'slurm/duplicate-key',
    keyOf(pair),
    `${name} is set again. Slurm logs an error and uses this value.`,
    {
      other: { at: keyOf(earlier), message: `The earlier ${name}.` },
      fix:
        earlier.document === pair.document && earlier !== pair
          ? removing(earlier, `Remove the earlier ${name}`)
          : undefined,
    },
  );
}

function secondName(pair: Pair, head: Pair): Finding {
  const message = `A line has one ${head.key}, and Slurm ignores this one. Is a backslash joining two lines?`;
  return warning('slurm/duplicate-key', keyOf(pair), message, {
    other: { at: keyOf(head), message: 'The one that counts.' },
  });
}

function checkAuthentication({ settings }: Config): Finding[] {
  const pair = settings.get('authtype');
  if (pair?.value !== 'auth/none') return [];
  const message = 'With auth/none, anyone who can reach the daemons can act as any user, root included.';
  return [
    warning('slurm/no-authentication', valueOf(pair), message, {
      fix: replacing(valueOf(pair), 'auth/munge'),
    }),
  ];
}
