import { appendFileSync, cpSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { FOLDERS, numbers, runsOf, slurmTables } from '../lab/experiments';
import { useEditor, useProject } from '../lab/fixtures';
import { useNode } from '../lab/ssh';
import { deviceCodeServer, INSTRUCTION } from '../lab/ssh-device-code';
import { CODE, CODE_PROMPT, PASSWORD } from '../lab/ssh-node';
import { Wire } from '../lab/ssh-wire';

const node = await useNode({
  asks: 'password and code',
  sshd: ['TrustedUserCAKeys $NODE/authority.pub'],
  home: { 'scratch/data': 'from scratch' },
});
const wire = await Wire.to(node.port);
afterAll(() => wire.close());
const [authority, key] = await Promise.all([node.makeKey('authority'), node.makeKey('key')]);
await execa('ssh-keygen', ['-q', '-s', authority, '-I', 'test', '-n', 'labuser', `${key}.pub`]);
writeFileSync(node.sshConfig, `Include ${node.path('*.conf')}\n${node.read('ssh_config')}`);
const guarded = { PubkeyAuthentication: 'no', UserKnownHostsFile: node.path('learnt') };
node.addHost('guarded', guarded, node.path('included.conf'));
node.addHost('certified', { Port: wire.port, IdentityFile: key, KbdInteractiveAuthentication: 'no' });
const workstation = await useNode({
  home: { '.profile': 'PATH=$HOME/bin:$PATH', 'bin/sbatch': '#!/bin/sh\nexit 127' },
});
workstation.addHost('desk', { User: 'nobody' }, node.sshConfig);

const files = {
  'gourd.toml': `${FOLDERS}${slurmTables()}[program.p]\nbinary = "./p"\n${numbers(2)}`,
  p: '#!/bin/sh\necho "$1 as $(id -un) $(cat "$(dirname "$0")/lib/module" ~/scratch/data)"\n',
  'lib/module': 'from the project, ',
};
// With no config of its own, this side cannot reach Slurm except over SSH.
const env = { SLURM_CONF: '/dev/null' };

describe('a cluster over SSH', async () => {
  const project = useProject(files);
  const editor = await useEditor(project, {
    env,
    settings: {
      'trellis.remote.sshConfig': node.sshConfig,
      'trellis.remote.upload': ['lib'],
      'trellis.cluster.pollSeconds': 2,
    },
    viewport: { width: 1400, height: 1200 },
  });
  const row = (text: string | RegExp) => editor.treeItem('Experiments', text);
  const status = (text: string) => editor.statusBar().getByText(text);
  const runFromPalette = async (number: number) => {
    await editor.command('Trellis: Run Experiment on Slurm');
    await row(new RegExp(`^#${number} .*2 succeeded`)).waitFor();
    await editor.expand(row(/^p/));
    await row(/^1: n=1/).click();
    await expect.poll(() => editor.editorText()).toContain('1 as labuser from the project, from scratch');
  };
  const fromClusterMenu = async (entry: RegExp) => {
    await editor.command('Trellis: Switch Cluster');
    await editor.pick(entry);
  };
  beforeEach(() => editor.clearNotifications());

  test('is added after its key is accepted and its two prompts are answered', async () => {
    await editor.command('Trellis: Add Cluster');
    await editor.pick('guarded');
    const fingerprint = (await execa('ssh-keygen', ['-lf', node.path('host_key.pub')])).stdout.split(' ')[1];
    expect(await editor.answerDialog('host key of guarded', 'Trust')).toContain(fingerprint);
    await editor.answer(/Log in to guarded.*Password:/s, PASSWORD);
    await editor.answer(CODE_PROMPT, CODE);
    const report = await editor.notification('guarded is now the active cluster').innerText();
    expect(report).toMatch(/Slurm \d\d\.\d\d.*Python 3\.\d+.*home\/\.trellis/);
    await editor.answerNotification('Remember the password', 'Remember');
    await status('guarded: connected').waitFor();
  });

  test('runs an experiment from the palette and shows its partitions, on that one login', async () => {
    await editor.openSidebar();
    await runFromPalette(1);
    await editor.treeItem('Cluster', 'compute').waitFor();
    expect(node.logins).toBe(1);
  });

  test('follows an output as it grows, and does not let it be edited', async () => {
    appendFileSync((await runsOf(project))[1]!.stdoutPath, `${'more\n'.repeat(200)}the end\n`);
    await expect.poll(() => editor.editorText()).toContain('the end');
    await editor.textEditor().click();
    await editor.page.keyboard.type('x');
    await editor.page.getByText('Cannot edit in read-only editor').first().waitFor();
  });

  test('downloads one run, and then the rest', async () => {
    await editor.contextMenu(row(/^0: n=0/), 'Download Results');
    await editor.notification('Downloaded 3 files').waitFor();
    expect(existsSync(project.path('out/1/0/1'))).toBe(false);
    await editor.contextMenu(row(/^#1 /), 'Download Results');
    await expect.poll(() => project.read('out/1/0/1/stdout')).toContain('the end');
  });

  test('asks only for the code once the password is remembered, and logs neither', async () => {
    await fromClusterMenu(/Disconnect from/);
    await status('guarded: disconnected').waitFor();
    await status('Reconnect').click();
    await editor.answer(CODE_PROMPT, CODE);
    await status('guarded: connected').waitFor();
    expect(editor.log()).toContain('Logged in to guarded');
    expect(editor.log()).not.toMatch(new RegExp(`${PASSWORD.trim()}|${CODE}`));
  });

  test('offers the system ssh for a certificate, and runs an experiment through it', async () => {
    await editor.command('Trellis: Add Cluster');
    await editor.pick('certified');
    await editor.answerDialog('it lacks certificates', 'Use System SSH');
    await status('certified: connected').waitFor();
    await editor.expand(row(/^#1 /), false);
    await runFromPalette(2);
  });

  test('keeps what was seen while the link is down, and comes back by itself', async () => {
    await editor.command('View: Close All Editors');
    wire.down = true;
    wire.cut();
    await status('certified: offline').waitFor();
    await editor
      .view('Cluster')
      .getByText(/^stale/)
      .waitFor();
    await row(/^1: n=1/).click();
    await expect.poll(() => editor.editorText()).toMatch(/As last seen.*1 as labuser/s);
    wire.down = false;
    await status('certified: connected').waitFor();
    await expect.poll(() => editor.editorText()).toMatch(/^1 as labuser/);
  });

  test('is diagnosed beside this machine', async () => {
    await editor.command('Trellis: Diagnose');
    await expect.poll(() => editor.editorText()).toMatch(/This machine.*error +Slurm.*certified.*ok +Slurm/s);
  });

  test('can be a typed workstation without Slurm, with a set-up command that is mended on the way', async () => {
    await editor.command('Trellis: Add Cluster');
    await editor.quickInput().getByPlaceholder('user@host').fill('labuser@desk');
    await editor.pick('Connect to');
    await editor.answerDialog('Slurm was not found', 'Give a Set-up Command');
    await editor.answer('Slurm is not on the PATH', 'lode python');
    await editor.answer('lode: command not found', 'true');
    await editor.answerDialog('Slurm was not found', 'Add Without Slurm');
    await status('labuser@desk: connected').waitFor();
    await editor.command('Trellis: Run Experiment Locally');
    await editor.pick('over SSH');
    await row(/^#3 .*2 succeeded/).waitFor();
    expect((await runsOf(project))[0]?.stdoutPath).toContain(workstation.home);
  });

  test('is refused once its host key has changed', async () => {
    await fromClusterMenu(/Disconnect from/);
    writeFileSync(
      workstation.knownHosts,
      `node-${workstation.port} ${readFileSync(`${authority}.pub`, 'utf8')}`,
    );
    await fromClusterMenu(/Connect to/);
    await editor.notification('has changed').waitFor();
  });

  test('asks before it logs in to a host that only a foreign experiment names, and shows its device code', async () => {
    const link = editor.notification(INSTRUCTION).getByRole('link', { name: 'https://localhost/device' });
    const site = await deviceCodeServer({ place: 'own round', approved: () => link.waitFor() });
    onTestFinished(site.close);
    writeFileSync(node.path('device-key'), site.knownHost);
    writeFileSync(node.path('device.conf'), site.config(node.path('device-key')));
    cpSync(project.path('out/1.trellis'), project.path('gift'), { recursive: true });
    const record = JSON.parse(project.read('gift/experiment.json'));
    const info = { ...record.info, number: 9, host: 'device', createdAt: '2099-01-01T00:00:00Z' };
    project.write({ 'gift/experiment.json': JSON.stringify({ ...record, info }) });
    renameSync(project.path('gift'), project.path('out/9.trellis'));
    await editor.contextMenu(row(/^#9 /), 'Download Results');
    await editor.answerDialog('device is not one of your clusters', 'Connect');
    await expect.poll(() => editor.log()).toContain('Logged in to device');
  });
});

describe("an untrusted workspace's cluster", async () => {
  const clusters = { node: { setup: 'touch ~/set-up; false' } };
  const project = useProject({
    ...files,
    '.vscode/settings.json': JSON.stringify({ 'trellis.remote.clusters': clusters }),
  });
  const editor = await useEditor(project, {
    env,
    trusted: false,
    settings: { 'trellis.remote.sshConfig': node.sshConfig },
  });

  test('is neither offered nor reached', async () => {
    await editor.openSidebar();
    await editor.command('Trellis: Add Cluster');
    await editor.notification('untrusted workspace').waitFor();
    expect(await editor.commands('Trellis Cluster')).not.toContain('Trellis: Switch Cluster');
    expect(existsSync(join(node.home, 'set-up'))).toBe(false);
  });

  test('is reached once the workspace is trusted, and mended in its settings', async () => {
    await editor.command('Workspaces: Manage Workspace Trust');
    await editor.page.locator('.workspace-trust-buttons .monaco-button').first().click();
    await editor.statusBar().getByText('This machine').click();
    await editor.pick('node');
    await editor.answer('set-up command of node failed', 'true');
    await editor.statusBar().getByText('node: connected').waitFor();
    expect(existsSync(join(node.home, 'set-up'))).toBe(true);
    expect(project.read('.vscode/settings.json')).toMatch(/"setup": ?"true"/);
  });
});
