import { expect, test } from 'vitest';
import { labCluster } from '../lab/fixtures';

const cluster = labCluster();

test('a reset undoes what a test did to the cluster', async () => {
  await cluster.waitForJob(await cluster.submit('sleep 600', [], { user: 'labuser' }), 'RUNNING');
  await cluster.run(['sacctmgr', '-i', 'modify', 'user', 'labuser', 'set', 'MaxSubmitJobs=1']);
  await cluster.run(['scontrol', 'update', 'NodeName=gpu01', 'State=DRAIN', 'Reason=test']);
  await cluster.run(['scontrol', 'create', 'PartitionName=extra', 'Nodes=cpu02']);
  await cluster.stop('slurmctld');
  await cluster.stop('slurmdbd');

  await cluster.reset();

  const overSsh = await cluster.run(['ssh', '-F', cluster.sshConfig, 'lab', 'sinfo -h -o %R:%T:%D']);
  expect(overSsh.split('\n')).toEqual(['compute:idle:2', 'gpu:idle:2']);
  await expect(cluster.submit('true', ['--array=0-3'], { user: 'labuser' })).resolves.toMatch(/^\d+$/);
});
