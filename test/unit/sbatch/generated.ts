// Option lines, sound and unsound, that the cluster tests put to the real sbatch of each release.
import { execa } from 'execa';
import type { Problem } from '../../../core/text/problem';
import { sbatchLanguage } from '../../../server/sbatch/language';
import type { Cluster } from '../../lab/cluster/cluster';
import { Folder } from '../slurm-conf/folder';
import { scriptWith } from './cases';

const VALUES = {
  array: '0-3 1-9:2 1,3 0-9%2 [1-3] 2..6 5-1 1-5:0 1- -1 1,,2 1:5 1-5%x 1_5 1.5',
  dependency:
    'afterany:999 after:999+5 singleton 999 afterok afterok:x afterok=9 afterany:9, afterany:9?after:8 9:8',
  gres: 'gpu gpu:a100:2 none 2 gpu=1 gpu: :1 gpu:1:a100 gpu:a100:x gpu,1',
  nodes: '1-2 2-1 1- 1,2 1.5 1:2',
  begin: 'now+1hour now+60 now+1h 16:00 4pm 25:00 tomorrow 2030-01-20T12:00 2030/01/20',
  signal: 'usr1@60 B:SIGUSR1 10@60 USR1@1m USR1@70000 BOGUS USR1:60',
  exclusive: 'user yes topo',
  'open-mode': 'append write',
  distribution: 'block:cyclic plane=2 plane bogus',
  'ntasks-per-node': '1 0 x',
  nodelist: 'gpu[01-02] gpu[02-01]',
};

const COMBINED =
  '-c2 --cpus-per-gpu=2 -G2 --ntasks-per-gpu=1 --gpus-per-task=1 -N1 --exclusive -s -wgpu01,gpu02'.split(' ');

const LINES = [
  ...Object.entries(VALUES).flatMap(([name, values]) =>
    values.split(' ').map((value) => `--${name}=${value}`),
  ),
  ...COMBINED.flatMap((first, index) => COMBINED.slice(index + 1).map((second) => `${first} ${second}`)),
];

/** The lines that we call errors and sbatch takes, and those that it refuses and we pass in silence. */
export async function disagreements(cluster: Cluster, release: string): Promise<string[]> {
  const wrong: string[] = [];
  for (const line of LINES) {
    const text = scriptWith(`-p gpu -t 5 ${line}`);
    const problems = sbatchLanguage.check(
      { path: '/job.sh', text, encoding: 'utf-8' },
      new Folder({}, release),
    ) as Problem[];
    const [program, ...args] = cluster.within(['sbatch', '--test-only']);
    const { failed, stderr } = await execa(program!, args, {
      input: text,
      env: cluster.env,
      cwd: cluster.path('scratch'),
      reject: false,
    });
    // Whether the nodes can hold a sound request is the cluster's own matter.
    const isRefused = failed && !/node configuration is not available/i.test(stderr);
    if (isRefused ? problems.length === 0 : !failed && problems.some(({ severity }) => severity === 'error'))
      wrong.push(`${line}: ${stderr}`);
  }
  return wrong;
}
