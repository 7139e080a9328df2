import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { debugpyFolder, startDebugging } from '../lab/debugging';
import { labCluster, tempProject } from '../lab/fixtures';
import { waitFor } from '../lab/processes';
import type { Files } from '../lab/project';
import { tempNode, tempWire } from '../lab/ssh';

const cluster = labCluster();
const debugpy = await debugpyFolder(cluster);
const listing = (folder: string) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => !/turn-|\/cache\//.test(String(name)))
    .sort();

const TRAIN = `#!/usr/bin/env python3
import os, sys
from lib.model import step
data = sys.stdin.read()
open("model.pt", "w").write("made")
print("loss", step(sys.argv[1:], data, os.environ))
`;
const model = (factor: number) =>
  `def step(arguments, data, env):\n    factor = ${factor}\n    return 1 / factor\n`;
const FILES = { 'train.py': TRAIN, 'lib/model.py': model(0), data: 'é data' };

function configOf(command: string, more = ''): string {
  return `setup = ["export PYTHONPATH=${debugpy} FROM=setup"]
env = { RATE = "{lr}" }
[program.train]
command = '''${command}'''
[input.a]
file = "data"
[parameter]
lr = [1, "a 'b"]
${more}`;
}

describe('on a node, over SSH', () => {
  const setUp = async (transport: string, more = '') => {
    const node = await tempNode();
    const wire = await tempWire(node);
    const limits = `[resource_limits]\ntime_limit = "1min"\npartition = "gpu"\ngpus = "v100:1"\n${more}`;
    const project = tempProject({
      ...FILES,
      'gourd.toml': configOf('python3 -u train.py --lr {lr}', limits),
    });
    const flags = ['--host', 'wired', '--ssh-config', node.sshConfig, '--transport', transport];
    expect((await project.trellis([...flags, 'run', 'slurm', '--wait'])).stdout).toContain('2 failed');
    await cluster.waitForEmptyQueue();
    return {
      node,
      wire,
      project,
      debug: () => startDebugging(project, ['-i', '1'], { SLURM_CONF: '/dev/null' }),
    };
  };

  test("a run stops in today's code with all that it had, and leaves nothing behind", async () => {
    const { node, project, debug } = await setUp('openssh');
    const before = listing(node.home);
    project.write({ 'lib/model.py': model(4) });
    const session = debug();
    const { places, evaluate, goOn } = await session.runTo('lib/model.py', 3);
    expect(places).toEqual([
      [project.path('lib/model.py'), 3],
      [project.path('train.py'), 6],
    ]);
    const variables = ['RATE', 'FROM', 'SLURMD_NODENAME', 'CUDA_VISIBLE_DEVICES'];
    expect(
      await evaluate(`factor, arguments, data, [env[name] for name in ${JSON.stringify(variables)}]`),
    ).toBe(`(4, ['--lr', "a 'b"], 'é data', ["a 'b", 'setup', 'gpu02', '0'])`);
    await goOn();
    expect(await session.event('exited')).toEqual({ exitCode: 0 });
    expect(session.output()).toContain('loss 0.25');
    await cluster.waitForEmptyQueue();
    expect(await session.disconnect()).toBe(0);
    expect(listing(node.home)).toEqual(before);
  });

  test('the wait in the queue is shown and can be given up, and a lost link ends the allocation', async () => {
    const { wire, debug } = await setUp('ssh2');
    const blocker = await cluster.submit('sleep 600', ['-p', 'gpu', '--gres=gpu:v100:2']);
    const waiting = debug();
    await waitFor('the reason', () => /Job \d+ is in the queue/.test(waiting.output()));
    expect(await waiting.disconnect()).toBe(0);
    expect(await cluster.run(['squeue', '-h', '-o', '%i'])).toBe(blocker);

    const session = debug();
    await waitFor('the queue', () => session.output().includes('is in the queue'));
    await cluster.run(['scancel', blocker]);
    const { frames } = await session.runTo();
    expect(frames[0]).toMatchObject({ name: 'step', line: 3 });
    wire.cut();
    await session.event('terminated');
    expect(session.output()).toContain('link to wired was lost');
    await cluster.waitForEmptyQueue();
  });
});

describe('on this machine', () => {
  const launch = async (config: string, files: Files = {}) => {
    const project = tempProject({ ...FILES, ...files, 'gourd.toml': config });
    await project.trellis(['run', 'local']);
    return project;
  };

  test.each([
    ['./train.py {lr}', 'é data'],
    ['env A=1 python3 -W ignore -m train {lr}', 'é data'],
    [
      'mkdir -p $(echo .)/logs$((4/2)) && cp train.py b.py && python3 -c pass; tr a o <{input} | X=1 python3 train.py {lr} | tee logs2/a',
      'é doto',
    ],
    ['bash job.sh {lr}', 'é data'],
  ])('Python is found in: %s', async (command, data) => {
    const project = await launch(configOf(command), {
      'job.sh': 'PATH=/usr/bin:$PATH\npython3 --version\npython3 train.py "$1"\n',
    });
    const before = listing(project.folder);
    const session = startDebugging(project, ['-i', '1']);
    const { evaluate } = await session.runTo('lib/model.py', 2);
    expect(await evaluate('arguments, data')).toBe(`(["a 'b"], '${data}')`);
    expect(await session.disconnect()).toBe(0);
    expect(listing(project.folder)).toEqual(before);
  });

  test("a pipeline's second program reads the first one's output, among copies of its files", async () => {
    const config = `setup = ["export PYTHONPATH=${debugpy}"]
[program.first]\ncommand = "echo old | tee model.pt"\nnext = ["second"]\n[program.second]\nbinary = "./second.py"`;
    const second =
      '#!/usr/bin/env python3\nseen = input(), open("model.pt").read()\nif __import__("os").environ.get("NOW"): open("model.pt", "w")\npass\n';
    const project = await launch(config, { 'second.py': second });
    const { evaluate } = await startDebugging(project, ['-i', '1'], { NOW: '1' }).runTo('second.py', 4);
    expect(await evaluate('seen')).toBe("('old', 'old\\n')");
    expect(project.read('experiments/1/0/0/model.pt')).toBe('old\n');
  });

  test.each([
    [
      'command = "python3 train.py"\nsetup = ["python3 -m venv --without-pip .venv", ". .venv/bin/activate"]',
      /takes debugpy.*Install it with: .*\.venv\/bin\/python3'.* debugpy$/,
    ],
    [
      'command = "cat data"\nsetup = ["PATH=$PWD/old:$PATH"]',
      /takes gdb 14 or later, and gdb on \S+ is release 13.*conda install/,
    ],
    ['command = "python3 train.py"\nsetup = ["echo no such module; false"]', /no such module/],
    ['command = "perl -e 1"', /cannot debug perl/],
    ['command = "echo a; echo b"', /ended before it reached a program to debug/],
  ])('says what is in the way: %j', async (program, message) => {
    const project = await launch(`[program.p]\n${program}`, { 'old/gdb': '#!/bin/sh\necho 13.1' });
    const session = startDebugging(project, ['-i', '0']);
    expect(await session.launched).toMatchObject({ success: false, message: expect.stringMatching(message) });
    expect(await session.disconnect()).toBe(1);
  });
});
