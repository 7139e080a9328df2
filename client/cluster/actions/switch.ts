import { listClusters } from '../../../core/slurm/clusters';
import type { ClusterMonitor } from '../monitor';
import { literal, pickOne, type Option } from './pickers';

/** Lets the user choose among the clusters behind the active login. */
export async function switchSlurmCluster(monitor: ClusterMonitor): Promise<void> {
  const shown = monitor.snapshot?.info.name;
  // The way back must be open while accounting is down, which is when a chosen cluster cannot be reached.
  const names = await listClusters(await monitor.connect()).catch(() => []);
  const options: Option<string | undefined>[] = [
    ...names.map((name) => ({
      label: literal(name),
      description: name === shown ? 'shown now' : '',
      value: name,
    })),
    { label: 'The usual one', description: "SLURM_CLUSTERS, or else the login's own", value: undefined },
  ];
  await monitor.switchTo(
    await pickOne('Clusters of This Login', 'Choose one for the views and new runs', options),
  );
}
