// The configuration tools against a running Slurm.
import { readFileSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { localHost } from '../../core/hosts/local';
import { Session } from '../../core/hosts/remote/session';
import { readConfigFiles } from '../../core/language/config-files';
import { readCluster } from '../../core/slurm/cluster/reader';
import { compareNodes } from '../../server/slurm-conf/slurm/compare';
import { labCluster } from '../lab/fixtures';
import { topologyAfterSplit } from '../lab/topology';
import { applyEdits, Folder } from '../unit/slurm-conf/folder';

const cluster = labCluster();
const text = readFileSync(cluster.env.SLURM_CONF!, 'utf8');

test("the cluster's own files are found, and have no error", async () => {
  const files = Object.fromEntries(
    (await readConfigFiles(localHost)).map(({ path, text }) => [basename(path), text]),
  );
  expect(Object.keys(files)).toEqual(expect.arrayContaining(['slurm.conf', 'gres.conf']));
  const problems = ['slurm.conf', 'gres.conf'].flatMap((name) => new Folder(files).check(name));
  expect(problems.filter(({ severity }) => severity === 'error')).toEqual([]);
});

test('over SSH the same files are found, but for those that the user may not read', async () => {
  const session = new Session({ name: 'lab', sshConfig: cluster.sshConfig });
  onTestFinished(() => session.close());
  const files = await readConfigFiles(session.host);
  expect(files[0]).toEqual({ path: cluster.env.SLURM_CONF, text });
  expect(files.map(({ path }) => basename(path))).toContain('gres.conf');
  expect(files.map(({ path }) => basename(path))).not.toContain('slurmdbd.conf');
});

test('its slurm.conf differs from it only where it is changed', async () => {
  const { nodes } = await readCluster(localHost);
  const compare = (changed: string) => {
    const folder = new Folder({ 'slurm.conf': changed });
    return compareNodes(folder.open('slurm.conf').document, 'lab', nodes, folder);
  };
  expect(compare(text)).toContain('There is no difference.');
  const report = compare(
    text.replace('gpu:a100:4', 'gpu:h100:4').replaceAll('cpu02', 'cpu03').replace('cpu[01-02]', 'cpu[01,03]'),
  );
  expect(report).toContain('| `gpu01` | GRES | `gpu:h100:4` | `gpu:a100:4` |');
  expect(report).toContain('| `cpu03` | Node | defined | not reported |');
  expect(report).toContain('| `cpu02` | Node | not defined | reported |');
});

test('the controller reads the formatted file as it read the first', async () => {
  const described = async () => {
    await cluster.run(['scontrol', 'reconfigure']);
    return Promise.all([
      cluster.run(['scontrol', 'show', 'partition']),
      cluster.run(['sinfo', '-N', '-o', '%N %c %m %G']),
    ]);
  };
  const { document, language } = new Folder({ 'slurm.conf': text }).open('slurm.conf');
  const formatted = applyEdits(text, language.format!(document));
  expect(formatted).not.toBe(text);
  const before = await described();
  writeFileSync(cluster.env.SLURM_CONF!, formatted);
  expect(await described()).toEqual(before);
});

test('the controller takes a tree that split has written', async () => {
  expect(await topologyAfterSplit(cluster, 'topology/tree', '22.05')).toEqual([
    expect.stringMatching(/^SwitchName=s1 Level=0 .*Nodes=cpu\[01-02\]$/),
    expect.stringMatching(/^SwitchName=s2 Level=0 .*Nodes=gpu\[01-02\]$/),
    expect.stringMatching(/^SwitchName=top Level=1 .*Switches=s\[1-2\]$/),
  ]);
});
