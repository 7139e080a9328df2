import type { Problem } from '../../text/problem';
import { closest } from '../../text/suggest';
import { precedenceOf } from '../count';
import { cyclesOf } from '../pipeline';
import { declared } from '../read';
import { problem } from '../rules';
import { nodeAt, stringsIn } from '../toml/tree';
import { replacement, tomlString } from '../toml/write';
import { quoted, type Subject } from './subject';

const CYCLE_NAMES_SHOWN = 8;

/** The programs that `next` and `after` name. */
export function* checkNext({ document, config }: Subject): Generator<Problem> {
  const programs = declared(document.root, 'program');
  const named = (name: string, key: string) => stringsIn(nodeAt(programs.get(name), key));
  for (const name of programs.keys()) {
    for (const key of ['next', 'after']) {
      const seen = new Set<string>();
      for (const { value, span } of named(name, key)) {
        if (!programs.has(value)) {
          const meant = closest(
            value,
            [...programs.keys()].filter((other) => other !== name),
          );
          const advice = meant ? `Did you mean ${quoted(meant)}?` : 'Declare it in a [program.NAME] table.';
          const fixes = meant ? [replacement(span, tomlString(meant))] : [];
          yield problem('unknown-program', span, `There is no program ${quoted(value)}. ${advice}`, {
            fixes,
          });
        } else if (seen.has(value)) {
          yield problem(
            'repeated-next',
            span,
            `${quoted(value)} is already in this list, and counts only once.`,
          );
        } else if (key === 'next' && nodeAt(programs.get(value), 'after', 0)) {
          const message = `${quoted(value)} has "after", so it runs once for all runs, and cannot also follow each. Keep one of the two.`;
          yield problem('exclusive-keys', span, message);
        }
        seen.add(value);
      }
    }
  }
  for (const cycle of cyclesOf(precedenceOf(config))) {
    const [first = '', last = ''] = [cycle[0], cycle.at(-1)];
    const closing =
      named(last, 'next').find(({ value }) => value === first) ??
      named(first, 'after').find(({ value }) => value === last);
    const shown = cycle.length > CYCLE_NAMES_SHOWN ? [...cycle.slice(0, CYCLE_NAMES_SHOWN), '…'] : cycle;
    const message = `This makes a cycle, which would never end: ${[...shown, first].join(' → ')}.`;
    if (closing) yield problem('cycle', closing.span, message);
  }
}
