import { execa } from 'execa';
import { expect, test } from 'vitest';
import type { Finding } from '../../../cli/language/findings';
import { GRES_NODES, NODE_GRES } from '../../../core/language/messages';
import { tempProject } from '../../lab/fixtures';
import { CLI } from '../../lab/project';
import { openEditor } from './connection';

const SLURM_CONF =
  'ClusterName=c\nSlurmctldHost=h\nGresTypes=gpu\nSelectType=select/cons_tres\nInclude nodes.conf\n';

test('check prints one line a problem, and only errors fail it', async () => {
  const project = tempProject({
    'warned.sh': '#!/bin/sh\nls\n#SBATCH -n1\n',
    bad: '#!/bin/sh\n#SBATCH -t 1h\n',
  });
  expect(await project.trellis(['check', 'warned.sh'])).toMatchObject({
    exitCode: 0,
    stdout: expect.stringMatching(
      /^warned.sh:3:1: warning: .* \[sbatch\/ignored-directive\]\n {2}warned.sh:2:1: note: .*\n0 errors and 1 warning in 1 file.$/,
    ),
  });
  const { exitCode, stdout } = await project.trellis(['check', '--json', 'bad']);
  const place = { file: 'bad', line: 2, column: 12, endLine: 2, endColumn: 14 };
  expect(exitCode).toBe(1);
  expect(JSON.parse(stdout)).toEqual([
    { ...place, severity: 'error', code: 'sbatch/invalid-value', message: expect.any(String) },
  ]);
});

test('check says why it passed over a file, and goes on to the next', async () => {
  const project = tempProject({ 'notes.txt': 'x', 'folder/x': '' });
  await execa('mkfifo', [project.path('pipe.sh')]);
  const findings = await project.json<Finding[]>(['check', 'missing.toml', 'notes.txt', 'folder', 'pipe.sh']);
  expect(findings.map(({ message }) => message)).toEqual(
    ['does not exist', 'Name it with --as', 'is a folder', 'not a plain file'].map((text) =>
      expect.stringContaining(text),
    ),
  );
});

test("check takes a whole folder of Slurm's, with a note for what it passes over", async () => {
  const files = {
    'slurm.conf': `${SLURM_CONF}PartitionName=all Nodes=ALL Default=YES\n`,
    'nodes.conf': 'NodeName=n1\n',
    'cgroup.conf': 'ConstrainCores=no\n',
    'plugstack.conf': 'optional x.so\n',
    'job_submit.lua': 'return 0\n',
    'slurm.conf.j2': 'KillWait={{ seconds }}\n',
    'more/cloud.conf': 'NodeName=c1 State=CLOUD\n',
  };
  const { exitCode, stdout } = await tempProject(files).trellis([
    'check',
    '--json',
    ...Object.keys(files),
    'more',
  ]);
  expect(
    (JSON.parse(stdout) as Finding[]).map(({ file, severity, code }) => `${file} ${severity} ${code}`),
  ).toEqual(['plugstack.conf', 'job_submit.lua', 'more'].map((file) => `${file} info trellis/passed-over`));
  expect(exitCode).toBe(0);
});

test('check defaults to the experiment file, and follows an Include', async () => {
  const project = tempProject({
    mine: 'outptu_path = 1\n',
    'etc/slurm.conf': SLURM_CONF,
    'etc/nodes.conf': '\nNodeName=n1 CPUz=1\n',
  });
  expect(await project.json<Finding[]>(['-c', 'mine', 'check'])).toContainEqual(
    expect.objectContaining({ code: 'gourd/unknown-key' }),
  );
  const findings = await project.json<Finding[]>(['check', 'etc/slurm.conf', '--slurm-version', '22.05.8']);
  expect(findings).toContainEqual(
    expect.objectContaining({ file: 'etc/nodes.conf', line: 2, severity: 'error' }),
  );
  expect((await project.trellis(['check', '--slurm-version', '19.05'])).exitCode).toBe(2);
});

test("lsp --stdio serves a client that can do nothing, and tells a node's GRES", async () => {
  const project = tempProject({ 'slurm.conf': SLURM_CONF, 'nodes.conf': 'NodeName=n[1-2] Gres=gpu:2\n' });
  const editor = await openEditor({ cli: CLI, capabilities: {} });
  const file = project.path('gres.conf');
  expect(await editor.open(file, 'Name=gpu File=/dev/nvidia[0-1]\n', 'conf')).toEqual([]);
  expect(await editor.connection.sendRequest(GRES_NODES.method, editor.about(file))).toEqual(['n1', 'n2']);
  expect(
    await editor.connection.sendRequest(NODE_GRES.method, { ...editor.about(file), node: 'n2' }),
  ).toContain('nvidia');
  await editor.dispose();
});
