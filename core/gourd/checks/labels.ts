import { messageOf } from '../../errors';
import { TextCache } from '../../text/cache';
import { plural } from '../../text/plural';
import type { Problem } from '../../text/problem';
import { MAX_REGEX_LENGTH } from '../limits';
import { declared } from '../read';
import { toRe2 } from '../regex';
import { problem } from '../rules';
import { textAt } from '../toml/syntax';
import { isString, nameSpanOf, nodeAt, numberOf, type TomlNode } from '../toml/tree';
import { addPairs, fixOf, replacement } from '../toml/write';
import { quoted, type Subject } from './subject';

export function* checkLabels({ document, config, options }: Subject): Generator<Problem> {
  const labels = [...declared(document.root, 'label').values()].filter(({ kind }) => kind === 'table');
  const highest = config.labels.reduce((most, { priority }) => Math.max(most, priority), 0);
  const byPriority = new Map<number, TomlNode>();
  for (const label of labels) {
    const written = nodeAt(label, 'priority');
    const priority = written ? numberOf(written) : 0;
    const rival = priority === undefined ? undefined : byPriority.get(priority);
    if (rival) {
      const edit = written
        ? { span: written.span, text: String(highest + 1) }
        : addPairs(document, label, [`priority = ${highest + 1}`]);
      const message = `${quoted(label.name)} and ${quoted(rival.name)} have the same priority. Where both match, ${quoted(rival.name)} wins, because it is declared first.`;
      yield problem('label-tie', written?.span ?? nameSpanOf(label), message, {
        related: [{ span: nameSpanOf(rival), message: 'The other label.' }],
        fixes: fixOf('Give this label the highest priority', edit),
      });
    } else if (priority !== undefined) {
      byPriority.set(priority, label);
    }
    if (nodeAt(label, 'rerun_by_default')) continue;
    const fixes = ['false', 'true'].flatMap((value) =>
      fixOf(`Add rerun_by_default = ${value}`, addPairs(document, label, [`rerun_by_default = ${value}`])),
    );
    const message =
      'Without rerun_by_default, Trellis takes it as false and Gourd as true: here a run with this label does not count as failed.';
    yield problem('rerun-default', nameSpanOf(label), message, {
      fixes,
      severity: options.strict ? 'warning' : 'hint',
    });
  }
  if (labels[0] && config.programs.every(({ afterscript }) => afterscript === undefined)) {
    const message = "No program has an afterscript, and labels match only an afterscript's output.";
    yield problem('unused-label', nameSpanOf(labels[0]), message);
  }
}

export async function checkRegexes({ document }: Subject): Promise<Problem[]> {
  const metrics = new Set(declared(document.root, 'metric').values());
  const written = [...declared(document.root, 'label').values(), ...metrics].map((table) =>
    nodeAt(table, 'regex'),
  );
  const problems: Problem[] = [];
  let length = 0;
  for (const { value, span, parent } of written.filter(isString)) {
    length += value.length;
    if (length > MAX_REGEX_LENGTH) {
      const message = `The expressions of labels and metrics may have ${plural(MAX_REGEX_LENGTH, 'character')} between them. Let the afterscript do the work.`;
      return [...problems, problem('too-large', span, message)];
    }
    const raw = textAt(document.text, span);
    if (value.includes('\b') && /^"[^']*"$/.test(raw)) {
      const message = 'In double quotes \\b is a backspace, not a word boundary. Use single quotes.';
      const fixes = [replacement(span, `'${raw.slice(1, -1).replaceAll('\\\\', '\\')}'`)];
      problems.push(problem('backslash', span, message, { severity: 'warning', fixes }));
    }
    const isMetric = parent !== undefined && metrics.has(parent);
    const { pattern, inexact } = isMetric ? { pattern: value, inexact: undefined } : toRe2(value);
    const fault = await regexFault(pattern);
    if (fault) {
      problems.push(problem('invalid-regex', span, fault));
    } else if (inexact) {
      const message = `Here ${inexact} matches at either edge of a word; in Gourd, at only one. Write \\b.`;
      problems.push(problem('invalid-regex', span, message, { severity: 'warning' }));
    } else if (isMetric && !/\((?!\?[^P<])/.test(value.replace(/\\.|\[[^\]]*\]/g, ''))) {
      const message =
        "This has no group to take the value from. Put the number in brackets, as in 'loss (\\S+)'.";
      problems.push(problem('invalid-regex', span, message));
    }
  }
  return problems;
}

/** Compiling takes longer than any other check of a file. An empty text means no fault. */
const regexFaults = new TextCache<string>(10 * MAX_REGEX_LENGTH, (fault) => fault.length);

async function regexFault(regex: string): Promise<string> {
  // Plain words always compile, and the library takes a while to load.
  const known = /^[\w :=,|^$.-]*$/.test(regex) ? '' : regexFaults.get(regex);
  if (known !== undefined) return known;
  const { RE2JS } = await import('re2js');
  return regexFaults.add(regex, (text) => faultOf(() => RE2JS.compile(text)));
}

function faultOf(compile: () => unknown): string {
  try {
    compile();
    return '';
  } catch (error) {
    const reason = messageOf(error)
      .replace(/^error parsing regexp: /, '')
      .slice(0, 200);
    if (/\(\?<?[=!]/.test(reason)) return 'Look-ahead and look-behind are not supported, as in Gourd.';
    if (/escape sequence: `\\[1-9]/.test(reason)) return 'Back-references are not supported, as in Gourd.';
    return `This is not a regular expression: ${reason}.`;
  }
}
