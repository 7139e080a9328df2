import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { quoteCommand } from '../../../core/hosts/quote';
import { freePort, waitFor, whenWeAreGone } from '../processes';
import { ROOT } from '../project';
import { Cluster } from './cluster';
import * as config from './config';
import { inNewer, installNewer } from './newer';
import { SUBMIT_FILTER } from './site';

const CLIENTS = 'sacct sacctmgr salloc sbatch scancel scontrol sinfo squeue srun sstat'.split(' ');

/**
 * Starts a cluster of its own ports and folder, so that several can run at once. Needs root. Unless it is
 * `kept`, it does not outlive this process.
 */
export async function startCluster({ kept = false, isSite = false } = {}): Promise<Cluster> {
  if (isSite) await installNewer();
  // Not under TMPDIR: labuser must reach it, and a socket's path must be short.
  const folder = mkdtempSync('/tmp/trellis-lab-');
  const firstPort = await freePort(Object.keys(config.PORT_OFFSETS).length);
  const cluster = new Cluster({ folder, firstPort, isSite });
  if (!kept) whenWeAreGone(['sh', '-c', '[ ! -d "$0" ] || npm run -s lab down "$0"', folder], ROOT);
  try {
    await prepare(cluster);
    if (isSite) prepareSite(cluster);
    await startMunge(cluster);
    await startAccounting(cluster);
    await cluster.start('slurmctld');
    for (const node of config.NODES) await cluster.run(['slurmd', '-N', node]);
    if (isSite) await startSecondCluster(cluster);
    await startLoginNode(cluster);
    await cluster.waitForIdleNodes();
    writeFileSync(cluster.path('partitions'), await cluster.describePartitions());
    return cluster;
  } catch (error) {
    await cluster.destroy();
    throw error;
  }
}

/** The cluster that `npm run lab up` left in a folder. */
export function findCluster(folder: string): Cluster {
  return new Cluster(JSON.parse(readFileSync(join(folder, 'address.json'), 'utf8')) as config.ClusterAddress);
}

async function prepare(cluster: Cluster): Promise<void> {
  chmodSync(cluster.folder, 0o755);
  for (const name of ['run', 'log', 'state/lab', 'spool', 'dev', 'scratch'])
    mkdirSync(cluster.path(name), { recursive: true });
  chmodSync(cluster.path('scratch'), 0o1777);
  writeFileSync(cluster.path('address.json'), JSON.stringify(cluster.address));
  writeFileSync(cluster.env.SLURM_CONF, config.slurmConf(cluster.address));
  writeFileSync(cluster.path('gres.conf'), config.gresConf(cluster.address));
  // Slurm wants a character device for each GPU; these are copies of /dev/null.
  for (const index of [0, 1, 2, 3])
    await cluster.run(['mknod', cluster.path(`dev/gpu${index}`), 'c', '1', '3']);
  // Two tiers may start their clusters at once.
  const add = 'id "$1" || useradd --create-home --password="*" --shell=/bin/bash "$1"';
  await execa('flock', ['/etc', 'sh', '-c', add, 'sh', config.LAB_USER]);
}

function prepareSite(cluster: Cluster): void {
  for (const name of ['bin', 'lab2', 'state/lab2']) mkdirSync(cluster.path(name));
  writeFileSync(cluster.path('job_submit.lua'), SUBMIT_FILTER);
  writeFileSync(cluster.path('lab2/slurm.conf'), config.secondConf(cluster.address));
  // This release wants cgroups, and with them systemd, unless told otherwise.
  for (const folder of ['.', 'lab2'])
    writeFileSync(cluster.path(folder, 'cgroup.conf'), 'CgroupPlugin=disabled\n');
  for (const name of CLIENTS) {
    const script = `#!/bin/bash\nexec ${quoteCommand(inNewer([`/usr/bin/${name}`]))} "$@"\n`;
    writeFileSync(cluster.path('bin', name), script, { mode: 0o755 });
  }
}

async function startSecondCluster(cluster: Cluster): Promise<void> {
  const there = ['env', `SLURM_CONF=${cluster.path('lab2/slurm.conf')}`];
  await cluster.run([...there, 'slurmctld']);
  await cluster.run([...there, 'slurmd', '-N', 'far01']);
  await waitFor('lab2', async () => (await cluster.run(['sinfo', '-h', '-Mlab2', '-o%T'])).includes('idle'));
}

async function startMunge(cluster: Cluster): Promise<void> {
  writeFileSync(cluster.path('munge.key'), randomBytes(128), { mode: 0o600 });
  await cluster.run([
    'munged',
    '--force',
    `--key-file=${cluster.path('munge.key')}`,
    `--socket=${cluster.path('run/munge.sock')}`,
    `--pid-file=${cluster.path('run/munged.pid')}`,
    `--seed-file=${cluster.path('run/munge.seed')}`,
    `--log-file=${cluster.path('log/munged.log')}`,
  ]);
}

async function startAccounting(cluster: Cluster): Promise<void> {
  const password = randomBytes(12).toString('hex');
  await startDatabase(cluster, password);
  writeFileSync(cluster.path('slurmdbd.conf'), config.slurmdbdConf(cluster.address, password), {
    mode: 0o600,
  });
  await cluster.start('slurmdbd');
  await cluster.run(['sacctmgr', '-i', 'add', 'cluster', cluster.address.isSite ? 'lab,lab2' : 'lab']);
  await cluster.run(['sacctmgr', '-i', 'add', 'account', 'research']);
  await cluster.run(['sacctmgr', '-i', 'add', 'user', `${config.LAB_USER},root`, 'account=research']);
}

async function startDatabase(cluster: Cluster, password: string): Promise<void> {
  const socket = `--socket=${cluster.path('run/db.sock')}`;
  const common = [
    '--no-defaults',
    '--user=root',
    `--datadir=${cluster.path('db')}`,
    '--innodb-log-file-size=8M',
    '--innodb-flush-log-at-trx-commit=0',
  ];
  await execa('mariadb-install-db', [...common, '--skip-test-db']);
  const server = [
    ...common,
    socket,
    '--bind-address=127.0.0.1',
    `--port=${config.portOf(cluster.address, 'mariadb')}`,
    `--pid-file=${cluster.path('run/mariadb.pid')}`,
    `--log-error=${cluster.path('log/mariadb.log')}`,
  ];
  spawn('mariadbd', server, { detached: true, stdio: 'ignore' }).unref();
  const query = async (input: string) =>
    (await execa('mariadb', ['--no-defaults', socket], { input })).stdout;
  await waitFor('MariaDB', () => query('select 1'));
  await query(`grant all on slurm_acct_db.* to slurm@localhost identified by '${password}'`);
}

async function startLoginNode(cluster: Cluster): Promise<void> {
  for (const key of ['host_key', 'user_key']) {
    await cluster.run(['ssh-keygen', '-q', '-t', 'ed25519', '-N', '', '-f', cluster.path(key)]);
  }
  const hostKey = readFileSync(cluster.path('host_key.pub'), 'utf8');
  writeFileSync(cluster.path('known_hosts'), `[127.0.0.1]:${cluster.sshPort} ${hostKey}`);
  writeFileSync(cluster.path('sshd_config'), config.sshdConfig(cluster.address));
  writeFileSync(cluster.sshConfig, config.sshConfig(cluster.address));
  mkdirSync('/run/sshd', { recursive: true });
  await cluster.run([
    '/usr/sbin/sshd',
    '-f',
    cluster.path('sshd_config'),
    '-E',
    cluster.path('log/sshd.log'),
  ]);
}
