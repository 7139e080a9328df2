import type { Problem } from '../../text/problem';
import { type RunCount, sizeRefusal } from '../count';
import { valueCount } from '../parameters';
import { declared } from '../read';
import { problem } from '../rules';
import { nodeAt, type TomlNode } from '../toml/tree';
import type { Subject } from './subject';

/** An experiment that is too large, blamed on its largest factor. */
export function checkSize({ document, config, inputs }: Subject, count: RunCount): Problem[] {
  const refusal = sizeRefusal(count);
  if (!refusal) return [];
  const { root } = document;
  const most = count.byInput.reduce((a, b) => Math.max(a, b), 0);
  const busiest = config.inputs[count.byInput.indexOf(most)]?.name;
  const factors: [TomlNode | undefined, number][] = [
    [nodeAt(root, 'repeat'), config.repeat],
    [nodeAt(root, 'sample'), config.sample ?? 0],
    ...[...declared(root, 'parameter')].map(([name, node]): [TomlNode, number] => {
      const parameter = config.parameters.get(name);
      return [
        node,
        Math.min(valueCount(parameter), (parameter?.repeats ? undefined : config.sample) ?? Infinity),
      ];
    }),
  ];
  const [largest, size] = factors.reduce((a, b) => (b[1] > a[1] ? b : a));
  // Where no factor stands out, it is the input that brings them together.
  const input = size ** 2 > most ? undefined : inputs.find(({ name }) => name === busiest);
  return [problem('too-many-runs', (input ?? largest ?? root).span, `${refusal.reason} ${refusal.nextStep}`)];
}
