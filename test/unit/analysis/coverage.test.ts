// How often each kind of "95%" interval holds the truth, in seeded simulations of whole experiments.
import { expect, test } from 'vitest';
import { compare } from '../../../core/analysis/comparison';
import { resultsOf, type RunSketch } from './statuses';

const DRAWS = 1000;
/** Three standard errors below 95%. */
const LEAST = 0.95 - 3 * Math.sqrt((0.95 * 0.05) / DRAWS);
const TRUE_EFFECT = 0.2;

function normals(seed: number): () => number {
  let state = seed;
  const uniform = () => (state = (state * 48271) % 2147483647) / 2147483647;
  return () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
}

/** Program b has an effect that varies by instance, unless there is one, and each run has a little noise. */
function coverage(
  kind: 'ratio' | 'difference',
  instances: number,
  repetitions: number,
  by: 'seed' | 'repeat',
): number {
  const normal = normals(1000 * instances + repetitions);
  const truth = kind === 'ratio' ? Math.exp(-TRUE_EFFECT) : TRUE_EFFECT;
  let held = 0;
  for (let draw = 0; draw < DRAWS; draw++) {
    const sketches: RunSketch[] = [];
    for (let instance = 0; instance < instances; instance++) {
      const [level, effect] = [normal() - 10, TRUE_EFFECT + (instances > 1 ? 0.4 * normal() : 0)];
      for (let repeat = 0; repeat < repetitions; repeat++) {
        const parameters = { n: String(instance), ...(by === 'seed' && { seed: String(repeat) }) };
        const input = { name: `t_n_${instance}${by === 'seed' ? `_seed_${repeat}` : ''}`, parameters };
        for (const program of ['a', 'b']) {
          const value = level + (program === 'b' ? effect : 0) + 0.05 * normal();
          const seconds = kind === 'ratio' ? Math.exp(value) : value;
          sketches.push({ program, input, seconds, repeat: by === 'seed' ? 0 : repeat });
        }
      }
    }
    const results = resultsOf(sketches);
    const { standings } = compare(
      results,
      results.runs,
      { metric: results.metric('wall-time'), higherIsBetter: false },
      'a',
    );
    const [low, high] = standings[1]!.gain[kind]!.interval!;
    held += Number(low <= truth && truth <= high);
  }
  return held / DRAWS;
}

test.each([
  ['ratio', 5, 10, 'seed'],
  ['ratio', 2, 1, 'repeat'],
  ['ratio', 10, 2, 'repeat'],
  ['ratio', 1, 5, 'seed'],
  ['difference', 5, 10, 'seed'],
  ['difference', 2, 1, 'repeat'],
  ['difference', 1, 5, 'seed'],
] as const)(
  'the interval of a %s on %i inputs, %i times by %s, holds the truth 19 times in 20',
  (...design) => {
    const share = coverage(...design);
    expect(share).toBeGreaterThan(LEAST);
    expect(share).toBeLessThan(0.975);
  },
);
