// `npm run lab up` leaves a cluster running, to try things by hand or to share between test runs.
import { findCluster, startCluster } from './cluster/start';

const [verb, argument] = process.argv.slice(2);
const folder = argument ?? process.env.TRELLIS_SITE ?? process.env.TRELLIS_LAB;

if (verb === 'up' && argument === 'site') {
  const cluster = await startCluster({ kept: true, isSite: true });
  const path = `${cluster.path('bin')}:$PATH`;
  console.log(`export TRELLIS_SITE=${cluster.folder} SLURM_CONF=${cluster.env.SLURM_CONF} PATH=${path}`);
} else if (verb === 'up' && argument === undefined) {
  const cluster = await startCluster({ kept: true });
  console.log(`export TRELLIS_LAB=${cluster.folder} SLURM_CONF=${cluster.env.SLURM_CONF}`);
} else if (verb === 'down' && folder) {
  await findCluster(folder).destroy();
} else {
  console.error('Usage: eval "$(npm run -s lab up [site])", and later: npm run lab down [FOLDER]');
  process.exitCode = 2;
}
