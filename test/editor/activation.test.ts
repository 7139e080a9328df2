import { expect, inject, test } from 'vitest';
import { startedNeedlessly } from '../lab/editor/activation';

test('activated in a workspace that has no use for it, Trellis starts nothing', async () => {
  expect(await startedNeedlessly(inject('extensionsFolder'))).toEqual([]);
});
