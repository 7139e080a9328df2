import type { Problem } from '../../text/problem';
import { type RunCount, sizeRefusal } from '../count';
import { problem } from '../rules';
import { nodeAt } from '../toml/tree';
import type { Subject } from './subject';

/** An experiment that is too large, blamed on the input or the `repeat` that adds most. */
export function checkSize({ document, config, inputs }: Subject, count: RunCount): Problem[] {
  const refusal = sizeRefusal(count);
  if (!refusal) return [];
  const most = count.byInput.reduce((a, b) => Math.max(a, b), 0);
  const largest = config.inputs[count.byInput.indexOf(most)]?.name;
  const repeat = config.repeat ** 2 > most ? nodeAt(document.root, 'repeat') : undefined;
  const { span } = repeat ?? inputs.find(({ name }) => name === largest) ?? document.root;
  return [problem('too-many-runs', span, `${refusal.reason} ${refusal.nextStep}`)];
}
