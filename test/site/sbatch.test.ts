import { expect, test } from 'vitest';
import { labCluster } from '../lab/fixtures';
import { disagreements } from '../unit/sbatch/generated';

const cluster = labCluster();

test('sbatch 24.11 agrees on generated lines', async () =>
  expect(await disagreements(cluster, '24.11')).toEqual([]));
