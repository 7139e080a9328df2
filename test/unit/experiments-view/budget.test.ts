import { expect, test } from 'vitest';
import { affordableAmong } from '../../../client/experiments/tracking/budget';

test.each([
  { sizes: [], opened: [] },
  { sizes: [1_000_000, 100_000, 36], opened: [1_000_000, 36] },
  { sizes: [10, 30_000, 30_001, 20_000, 1], opened: [10, 30_000, 20_000] },
])('of experiments of $sizes runs, those of $opened are opened unasked', ({ sizes, opened }) => {
  const chosen = affordableAmong(sizes.map((runCount) => ({ runCount })));
  expect([...chosen].map(({ runCount }) => runCount)).toEqual(opened);
});
