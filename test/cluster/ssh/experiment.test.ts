import { randomBytes } from 'node:crypto';
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { describe, expect, test } from 'vitest';
import { quoteCommand } from '../../../core/hosts/quote';
import { TRANSPORTS, type Transport } from '../../../core/hosts/ssh/channel';
import { all, FOLDERS, numbers, onceEach, runsOf, slurmTables, statesOf } from '../../lab/experiments';
import { labCluster, tempProject } from '../../lab/fixtures';
import { waitFor } from '../../lab/processes';
import { CLI, type Files } from '../../lab/project';
import { tempNode, tempWire } from '../../lab/ssh';
import { CODE, CODE_PROMPT, PASSWORD, type NodeOptions } from '../../lab/ssh-node';

const { isSite } = labCluster().address;
const AWKWARD = `a b 'c' "d" $(touch x) é\n%z`;
const COUNTING = '#!/bin/sh\necho "p $1" >>"$HOME/starts"\n';
const AT_GATE = 'while [ -d "$HOME" ] && [ ! -e "$HOME/gate" ]; do sleep 0.05; done\n';

/** Stands in for a Slurm command once: it hangs before or after the real one, for the link to be cut. */
function hangingOnce(command: string, when: 'before' | 'after'): Record<string, string> {
  const real = `/usr/bin/${command} "$@"`;
  const hang = `${when === 'after' ? `${real} >/dev/null; ` : ''}touch ~/hanging; exec sleep 100`;
  return {
    '.profile': 'PATH=$HOME/bin:$PATH',
    [`bin/${command}`]: `#!/bin/sh\nif [ -e ~/hanging ] || [ "$1" = --version ]; then exec ${real}; fi\n${hang}\n`,
  };
}

async function setUp(transport: Transport, files: Files, options?: NodeOptions) {
  const node = await tempNode(options);
  const wire = await tempWire(node);
  const config = `${FOLDERS}${slurmTables()}[program.p]\nbinary = "./p"\n${numbers(4)}`;
  // With no config of its own, this side cannot reach Slurm except over SSH.
  const project = tempProject(
    { 'gourd.toml': config, p: COUNTING, ...files },
    { env: { SLURM_CONF: '/dev/null' } },
  );
  const flags = ['--host', 'wired', '--ssh-config', node.sshConfig, '--transport', transport];
  const inHome = (name: string) => existsSync(join(node.home, name));
  const starts = () => readFileSync(join(node.home, 'starts'), 'utf8').trimEnd().split('\n').sort();
  return { node, wire, project, flags, inHome, starts };
}

test("a copied project leaves the original's files on the cluster unless told, and then they are said to be gone", async () => {
  const { project, flags } = await setUp('ssh2', {});
  await project.trellis([...flags, 'run', 'local']);
  const [first, second] = await runsOf(project);
  const copy = () => {
    const made = tempProject();
    cpSync(project.folder, made.folder, { recursive: true });
    return made;
  };
  expect((await copy().trellis(['delete', '1', '-y'])).stdout).toContain(`started in ${project.folder}`);
  expect(await project.json(['download'])).toMatchObject({ warnings: [] });

  project.write({ 'out/1/0/0/stdout': 'my notes' });
  utimesSync(project.path('out/1/0/0/stdout'), new Date(), new Date(Date.now() + 60_000));
  rmSync(second!.metricsPath);
  expect(await project.json(['download'])).toMatchObject({
    warnings: [expect.stringContaining('of 1 run are gone'), expect.stringContaining('not overwritten')],
  });
  expect(project.read('out/1/0/0/stdout')).toBe('my notes');

  const deletion = await copy().trellis([...flags, 'delete', '1', '-y', '--shared']);
  expect(deletion.stdout).toContain('What you downloaded');
  expect(existsSync(first!.stdoutPath)).toBe(false);
  expect((await project.trellis(['status'])).stdout).toContain("The runs' files are gone from");
  expect(await project.trellis(['download'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('are gone'),
  });
});

// The transports differ in nothing that depends on Slurm's release.
describe.each(isSite ? TRANSPORTS.slice(0, 1) : TRANSPORTS)('an experiment over %s', (transport) => {
  test('lives its whole life on a tcsh login node, with awkward names', async () => {
    const config = `${FOLDERS}${slurmTables()}
[program.first]
binary = ${JSON.stringify(`./${AWKWARD}.sh`)}
afterscript = "./after"
next = ["second"]
[program.second]
binary = "/bin/cat"
arguments = ["-"]
[input.here]
glob = "in/*"
[input.there]
file = "~/scratch/big"
[label.good]
regex = "lines"
priority = 1
`.replace('afterscript', `arguments = [${JSON.stringify(AWKWARD)}]\nafterscript`);
    const { node, wire, project, flags } = await setUp(
      transport,
      {
        'gourd.toml': config,
        [`${AWKWARD}.sh`]: '#!/bin/sh\nprintf "%s|" "$1"; cat',
        [`in/${AWKWARD}`]: 'uploaded',
        after: '#!/bin/sh\necho lines=$(wc -l <"$1")',
      },
      {
        shell: '/usr/bin/tcsh',
        banner: 'Welcome\n',
        home: { '.cshrc': 'echo noise\n', 'scratch/big': 'stayed' },
      },
    );
    await expect(labCluster().run(['ls', project.folder], { user: 'labuser' })).rejects.toThrow(
      'Permission denied',
    );
    const launch = await project.trellis([
      ...flags,
      '--remote-folder',
      `~/my 100% fôlder`,
      'run',
      'slurm',
      '--wait',
    ]);
    expect(launch, launch.stderr).toMatchObject({ exitCode: 0 });
    expect(node.logins).toBe(1);

    const runs = await runsOf(project);
    const outputs = [`${AWKWARD}|uploaded`, `${AWKWARD}|stayed`];
    expect(runs.map((run) => readFileSync(run.stdoutPath, 'utf8'))).toEqual([...outputs, ...outputs]);
    expect(runs[0]).toMatchObject({ state: 'succeeded', afterscript: 'lines=1', label: 'good' });

    expect(await project.json(['download', '--runs', '1'])).toMatchObject({ folder: project.path('out/1') });
    expect(readdirSync(project.path('out/1/0'))).toEqual(['1']);
    await project.trellis(['download']);
    expect(project.read('out/1/1/2/stdout')).toBe(outputs[0]);
    expect(project.read('out/1/1/2/metrics')).toContain('type = "Done"');
    expect(await project.json(['download'])).toMatchObject({ files: 0 });

    wire.down = true;
    expect(await statesOf(project)).toEqual(all(4, 'succeeded'));
    wire.down = false;
    expect(await project.trellis(['delete', '1', '--yes'])).toMatchObject({ exitCode: 0 });
    expect(readdirSync(join(node.home, 'my 100% fôlder/snapshots'))).toEqual([]);
    expect(existsSync(runs[0]!.stdoutPath)).toBe(false);
  });

  test('starts each run once when the link is cut during the upload', async () => {
    const { wire, project, flags, inHome, starts } = await setUp(transport, { data: randomBytes(6_000_000) });
    const launch = [...flags, '--upload', 'data', 'run', 'slurm', '--wait'];
    wire.cutAfter(3_000_000);
    expect(await project.trellis(launch)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('was lost'),
    });
    expect(inHome('starts')).toBe(false);
    expect(await project.json(launch)).toMatchObject({ experiment: 1 });
    expect(starts()).toEqual(onceEach(4));
  });

  test.each(['before', 'after'] as const)(
    'starts each run once when the link is cut %s sbatch submits',
    async (when) => {
      const { wire, project, flags, inHome, starts } = await setUp(
        transport,
        {},
        { home: hangingOnce('sbatch', when) },
      );
      const launch = project.trellis([...flags, 'run', 'slurm']);
      await waitFor('sbatch', () => inHome('hanging'));
      wire.down = true;
      wire.cut();
      expect(await launch).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('continue') });
      wire.down = false;
      const resumed = await project.trellis(['continue', '--wait']);
      expect(resumed, resumed.stderr).toMatchObject({ exitCode: 0 });
      await labCluster().waitForEmptyQueue();
      expect([starts(), await statesOf(project)]).toEqual([onceEach(4), all(4, 'succeeded')]);
    },
  );

  test('asks on a terminal, without showing the answers', async () => {
    const { node, project, flags } = await setUp(
      transport,
      {},
      { asks: 'password and code', sshd: ['PubkeyAuthentication no'] },
    );
    rmSync(node.knownHosts);
    const command = quoteCommand([process.execPath, CLI, ...flags, 'cluster']);
    const terminal = execa('script', ['--quiet', '--return', '--command', command, '/dev/null'], {
      cwd: project.folder,
    });
    let screen = '';
    terminal.stdout.on('data', (chunk: Buffer) => (screen += chunk.toString()));
    for (const [question, answer] of [
      ['[y/N]', 'y'],
      ['Password:', PASSWORD],
      [CODE_PROMPT, CODE],
    ] as const) {
      await waitFor(question, () => screen.includes(question));
      terminal.stdin.write(`${answer}\r`);
    }
    await terminal;
    expect(screen).toContain('compute');
    expect(screen).not.toMatch(new RegExp(`${PASSWORD.trim()}|${CODE}`));
  });

  test('goes on waiting when the link is cut during a poll', async () => {
    const { node, wire, project, flags, inHome, starts } = await setUp(
      transport,
      { p: COUNTING + AT_GATE },
      { home: { ...hangingOnce('squeue', 'after'), hanging: '' } },
    );
    const launch = project.trellis([...flags, 'run', 'slurm', '--wait']);
    await waitFor('a start', () => inHome('starts'));
    rmSync(join(node.home, 'hanging'));
    await waitFor('a poll', () => inHome('hanging'));
    wire.cut();
    await node.writeHome({ gate: '' });
    expect(await launch).toMatchObject({ exitCode: 0 });
    expect([starts(), node.logins]).toEqual([onceEach(4), 2]);
  });
});

test('each run starts once when an sbatch outlives a link that went silent', async () => {
  const late = `touch ~/hanging\n${AT_GATE}/usr/bin/sbatch "$@"; touch ~/submitted`;
  const home = hangingOnce('sbatch', 'before');
  home['bin/sbatch'] = home['bin/sbatch']!.replace(/^touch .*/m, () => late);
  const { node, wire, project, flags, inHome, starts } = await setUp('ssh2', {}, { home });
  const launch = project.trellis([...flags, 'run', 'slurm']);
  await waitFor('sbatch', () => inHome('hanging'));
  wire.freeze();
  launch.kill('SIGKILL');
  await launch;
  await project.trellis(['continue']);
  await node.writeHome({ gate: '' });
  await waitFor('the first sbatch', () => inHome('submitted'));
  await labCluster().waitForEmptyQueue();
  expect([starts(), await statesOf(project)]).toEqual([onceEach(4), all(4, 'succeeded')]);
});

test("a workstation without Slurm runs, cancels and reruns locally, and builds the project's own commit", async () => {
  const { node, project, flags, inHome } = await setUp('ssh2', {});
  const withoutSlurm = ['sbatch', 'squeue', 'sinfo', 'scontrol'].map((name) => [
    `bin/${name}`,
    '#!/bin/sh\nexit 127',
  ]);
  await node.writeHome({ ...Object.fromEntries(withoutSlurm), '.profile': 'PATH=$HOME/bin:$PATH' });
  project.write({ source: COUNTING + AT_GATE });
  const git = (...args: string[]) => labCluster().run(['git', ...args], { cwd: project.folder });
  await git('init', '-q');
  await git('add', 'source');
  await git('-c', 'user.name=lab', '-c', 'user.email=lab@localhost', 'commit', '-qm', 'Add');
  const source = `git_uri = ".", commit_id = "${await git('rev-parse', 'HEAD')}"`;
  project.write({
    'gourd.toml': `${FOLDERS}[program.p]\ngit = { ${source}, build_command = "cp source built", path = "built" }\n${numbers(2)}`,
  });
  const launch = await project.trellis([...flags, 'run', 'local', '--detach']);
  expect(launch, launch.stderr).toMatchObject({ exitCode: 0 });
  await waitFor('a start', () => inHome('starts'));
  expect(await project.trellis(['cancel'])).toMatchObject({ exitCode: 0 });
  expect(await statesOf(project)).toEqual(all(2, 'cancelled'));
  await node.writeHome({ gate: '' });
  await project.trellis(['rerun', '-r', '0', '1']);
  expect(await statesOf(project)).toEqual([...all(2, 'cancelled'), ...all(2, 'succeeded')]);
});

test('an edit and a second upload leave a queued experiment as it was', async () => {
  const config = `${FOLDERS}${slurmTables('additional_args = ["--hold"]')}[program.p]\nbinary = "./p"\n[input.i]\nfile = "in"\n`;
  const files = (word: string) => ({ p: `#!/bin/sh\necho ${word} $(cat)`, in: word });
  const { project, flags } = await setUp('ssh2', { 'gourd.toml': config, ...files('old') });
  await project.trellis([...flags, 'run', 'slurm']);
  project.write(files('new'));
  await project.trellis([...flags, 'run', 'slurm']);
  const held = (await labCluster().run(['squeue', '-h', '-t', 'PD', '-o', '%F'])).split('\n');
  expect(held).toHaveLength(2);
  expect(await project.trellis([...flags, 'control', 'job', 'release', ...held])).toMatchObject({
    exitCode: 0,
  });
  await labCluster().waitForEmptyQueue();
  for (const number of ['1', '2']) await project.trellis(['download', number]);
  expect([project.read('out/1/0/0/stdout'), project.read('out/2/0/0/stdout')]).toEqual([
    'old old\n',
    'new new\n',
  ]);
});

test('the command line refuses an unknown host key without a terminal, and diagnoses it', async () => {
  const { node, project, flags } = await setUp('ssh2', {});
  const healthy = await project.trellis([...flags, 'diagnose']);
  const slurm = isSite ? '24.11, with 7' : '\\d\\d\\.\\d\\d, with 2';
  expect(healthy.stdout).toMatch(
    new RegExp(`^wired\\n.*Connected.*\\n +ok +Slurm +Slurm ${slurm} partitions`, 'm'),
  );
  rmSync(node.knownHosts);
  const { stdout: fingerprint } = await execa('ssh-keygen', ['-lf', node.path('host_key.pub')]);
  for (const verb of [['run', 'slurm'], ['diagnose']]) {
    const { exitCode, stdout, stderr } = await project.trellis([...flags, ...verb], { input: 'yes\n' });
    expect([exitCode, stdout + stderr]).toEqual([1, expect.stringContaining(fingerprint.split(' ')[1]!)]);
  }
  expect(node.logins).toBe(1);
});
