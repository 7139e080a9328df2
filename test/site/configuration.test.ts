// What we say of batch scripts, and what we write for administrators, against Slurm 24.11.
import { expect, test } from 'vitest';
import { labCluster } from '../lab/fixtures';
import { topologyAfterSplit } from '../lab/topology';
import { disagreements } from '../unit/sbatch/generated';

const cluster = labCluster();

test('sbatch agrees on generated lines', async () =>
  expect(await disagreements(cluster, '24.11')).toEqual([]));

test('the controller takes blocks that split has written', async () => {
  expect((await topologyAfterSplit(cluster, 'topology/block', '24.11')).slice(0, 2)).toEqual([
    expect.stringMatching(/^BlockName=b1 .*Nodes=cpu\[01-02\]/),
    expect.stringMatching(/^BlockName=b2 .*Nodes=gpu\[01-02\]/),
  ]);
});
