import type { Problem } from '../../text/problem';
import { closest } from '../../text/suggest';
import { pipelineOf } from '../count';
import { cyclesOf } from '../pipeline';
import { declared } from '../read';
import { problem } from '../rules';
import { nodeAt, stringsIn } from '../toml/tree';
import { replacement, tomlString } from '../toml/write';
import { quoted, type Subject } from './subject';

const CYCLE_NAMES_SHOWN = 8;

export function* checkNext({ document, config }: Subject): Generator<Problem> {
  const programs = declared(document.root, 'program');
  const nextOf = (name: string) => stringsIn(nodeAt(programs.get(name), 'next'));
  for (const name of programs.keys()) {
    const seen = new Set<string>();
    for (const { value, span } of nextOf(name)) {
      if (!programs.has(value)) {
        const meant = closest(
          value,
          [...programs.keys()].filter((other) => other !== name),
        );
        const advice = meant ? `Did you mean ${quoted(meant)}?` : 'Declare it in a [program.NAME] table.';
        const fixes = meant ? [replacement(span, tomlString(meant))] : [];
        yield problem('unknown-program', span, `There is no program ${quoted(value)}. ${advice}`, { fixes });
      } else if (seen.has(value)) {
        yield problem('repeated-next', span, `${quoted(value)} is already in this list, and runs only once.`);
      }
      seen.add(value);
    }
  }
  for (const cycle of cyclesOf(pipelineOf(config))) {
    const [first = ''] = cycle;
    const closing = nextOf(cycle.at(-1) ?? '').find(({ value }) => value === first);
    const shown = cycle.length > CYCLE_NAMES_SHOWN ? [...cycle.slice(0, CYCLE_NAMES_SHOWN), '…'] : cycle;
    const message = `This makes a cycle, which would never end: ${[...shown, first].join(' → ')}.`;
    if (closing) yield problem('cycle', closing.span, message);
  }
}
