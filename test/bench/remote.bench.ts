import { randomBytes } from 'node:crypto';
import { execa } from 'execa';
import { Session } from '../../core/hosts/remote/session';
import { remoteSite } from '../../core/hosts/remote/site';
import { TRANSPORTS, type Transport } from '../../core/hosts/ssh/channel';
import { ClusterReader } from '../../core/slurm/cluster/reader';
import type { Cluster } from '../lab/cluster/cluster';
import { startCluster } from '../lab/cluster/start';
import { Project } from '../lab/project';
import { Wire } from '../lab/ssh-wire';
import { medianTime, ms, percentile, time } from './measure';
import type { Row } from './row';

const FILES = 2000;
const FILE_BYTES = 2000;
const ROUNDS = 7;

export default async function (): Promise<Row[]> {
  const cluster = await startCluster();
  const files = Array.from(
    { length: FILES },
    (_, index) => [`data/${index % 20}/${index}.in`, randomBytes(FILE_BYTES)] as const,
  );
  const project = new Project(Object.fromEntries(files));
  try {
    const rows: Row[] = [];
    for (const transport of TRANSPORTS) {
      rows.push(await firstUpload(cluster, project, transport), await warmPoll(cluster, transport));
    }
    return [...rows, await unchangedUpload(cluster, project)];
  } finally {
    await project.remove();
    await cluster.destroy();
  }
}

/** Both sides log in afresh and write to an empty folder. They take turns, so that noise hits them alike. */
async function firstUpload(cluster: Cluster, project: Project, transport: Transport): Promise<Row> {
  const ours: number[] = [];
  const tar: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    const folder = cluster.path('scratch', `${transport}-${round}`);
    const session = new Session({ name: 'lab', sshConfig: cluster.sshConfig, transport });
    ours.push(await time(() => upload(session, project, folder)));
    session.close();
    const pipeline = 'tar -c data | ssh -F "$0" lab "mkdir $1 && tar -xC $1"';
    tar.push(
      await time(() =>
        execa('sh', ['-c', pipeline, cluster.sshConfig, `${folder}-tar`], { cwd: project.folder }),
      ),
    );
  }
  const [figure, baseline] = [percentile(ours, 50), percentile(tar, 50)];
  return {
    what: `login and first upload of 2,000 small files, ${transport}`,
    figure: ms(figure),
    baseline: `tar | ssh tar: ${ms(baseline)}`,
    ratio: figure / baseline,
    target: 'at most 1.5 times',
    met: figure <= 1.5 * baseline,
  };
}

/** The files are random bytes, so their contents cannot hide in fewer. */
async function unchangedUpload(cluster: Cluster, project: Project): Promise<Row> {
  const wire = await Wire.to(cluster.sshPort);
  project.write({
    ssh_config: `Port ${wire.port}\nHostKeyAlias [127.0.0.1]:${cluster.sshPort}\nInclude ${cluster.sshConfig}\n`,
  });
  const session = new Session({ name: 'lab', sshConfig: project.path('ssh_config') });
  const sent = async () => {
    const before = wire.sentBytes;
    await upload(session, project, cluster.path('scratch', 'unchanged'));
    return wire.sentBytes - before;
  };
  try {
    const [first, second] = [await sent(), await sent()];
    return {
      what: 'bytes sent for the same 2,000 files again',
      figure: `${Math.round(second / FILES)} B a file`,
      baseline: `first upload: ${Math.round(first / FILES)} B a file`,
      ratio: second / first,
      target: 'names and hashes, no contents',
      met: first - second >= FILES * FILE_BYTES && second < FILES * 200,
    };
  } finally {
    session.close();
    wire.close();
  }
}

/** A whole poll of the views: jobs, nodes and partitions. */
async function warmPoll(cluster: Cluster, transport: Transport): Promise<Row> {
  const session = new Session({ name: 'lab', sshConfig: cluster.sshConfig, transport });
  const reader = new ClusterReader();
  try {
    await reader.read(session.host);
    const warm = await medianTime(3 * ROUNDS, () => reader.read(session.host));
    const fresh = await medianTime(ROUNDS, () => execa('ssh', ['-F', cluster.sshConfig, 'lab', 'squeue']));
    return {
      what: `a warm poll, ${transport}`,
      figure: ms(warm),
      baseline: `ssh host squeue: ${ms(fresh)}`,
      ratio: warm / fresh,
      target: 'at least 5 times faster',
      met: 5 * warm <= fresh,
    };
  } finally {
    session.close();
  }
}

async function upload(session: Session, project: Project, remoteFolder: string): Promise<void> {
  const site = await remoteSite(session.host, project.folder, { remoteFolder });
  await site.glob('data/*/*.in');
  await site.inspect();
  await site.upload({});
}
