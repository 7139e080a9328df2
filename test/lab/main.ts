// `npm run lab up` leaves a cluster running, to try things by hand or to share between test runs.
import { findCluster, startCluster } from './cluster/start';

const [verb, folder = process.env.TRELLIS_LAB] = process.argv.slice(2);

if (verb === 'up') {
  const cluster = await startCluster({ kept: true });
  console.log(`export TRELLIS_LAB=${cluster.folder} SLURM_CONF=${cluster.env.SLURM_CONF}`);
} else if (verb === 'down' && folder) {
  await findCluster(folder).destroy();
} else {
  console.error('Usage: eval "$(npm run -s lab up)", and later: npm run lab down [FOLDER]');
  process.exitCode = 2;
}
