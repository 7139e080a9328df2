// Puts what `trellis split` writes to the lab's real controller.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Cluster } from './cluster/cluster';
import { tempProject } from './fixtures';

/** Splits the lab's nodes in pairs under a plugin, and returns the lines of `scontrol show topology`. */
export async function topologyAfterSplit(
  cluster: Cluster,
  plugin: string,
  release: string,
): Promise<string[]> {
  const main = cluster.env.SLURM_CONF!;
  const original = readFileSync(main, 'utf8');
  await cluster.stop('slurmctld');
  try {
    appendFileSync(main, `TopologyPlugin=${plugin}\n`);
    const split = await tempProject().trellis([
      'split',
      dirname(main),
      '--size=2',
      '--write',
      `--slurm-version=${release}`,
    ]);
    if (split.exitCode !== 0) throw new Error(split.stderr);
    await cluster.start('slurmctld');
    return (await cluster.run(['scontrol', 'show', 'topology'])).split('\n').map((line) => line.trim());
  } finally {
    await cluster.stop('slurmctld');
    writeFileSync(main, original);
    rmSync(join(dirname(main), 'topology.conf'), { force: true });
    await cluster.start('slurmctld');
  }
}
