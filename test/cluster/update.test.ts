import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it } from 'vitest';
import { runsOf, statesOf, all } from '../lab/experiments';
import { labCluster, tempProject } from '../lab/fixtures';
import { killedAtStep } from '../lab/kill-at-step';
import { tempNode } from '../lab/ssh';

const cluster = labCluster();
const WAITING = ['--wait', '--poll-seconds', '1'];
afterEach(() => cluster.reset());

const config = (log: string, seeds: number, slurm = '') =>
  `[program.p]\ncommand = "sh p.sh {seed} >>'${log}'"\n[parameter]\nseed = { from = 1, to = ${seeds} }\n[resource_limits]\nmemory = "50M"\n[slurm]\n${slurm}`;
const linesOf = (path: string) => readFileSync(path, 'utf8').trimEnd().split('\n').sort();

it("gives queued runs today's code and options, once each, wherever the update is killed", async () => {
  const outside = tempProject();
  const log = outside.path('starts');
  const project = tempProject({
    'gourd.toml': config(log, 2, 'additional_args = ["--hold"]'),
    'p.sh': 'echo old $1',
  });
  await project.trellis(['run', 'slurm']);
  project.write({ 'gourd.toml': config(log, 3), 'p.sh': 'echo new $1' });
  // Each attempt gets further than the one before, from whatever that one left.
  let step = 1;
  while ((await project.trellis(['update'], killedAtStep(outside, step))).signal) step++;
  expect(step).toBeGreaterThan(5);
  expect(await project.trellis(['update', ...WAITING])).toMatchObject({ exitCode: 0 });
  await cluster.waitForEmptyQueue();
  expect(linesOf(log)).toEqual(['new 1', 'new 2', 'new 3']);
});

it('is attached after a git clean, from another laptop and on the login node, and all three take turns', async () => {
  const node = await tempNode();
  const log = join(node.home, 'starts');
  const flags = ['--host', 'node', '--ssh-config', node.sshConfig];
  const laptop = (files: Record<string, string>) => tempProject(files, { env: { SLURM_CONF: '/dev/null' } });
  const first = laptop({ 'gourd.toml': config(log, 2), 'p.sh': 'echo $1' });
  await first.trellis([...flags, 'run', 'slurm']);
  rmSync(first.path('experiments'), { recursive: true });
  expect(await first.json([...flags, 'attach'])).toEqual({ experiments: [1] });
  expect(await first.trellis(['continue', ...WAITING])).toMatchObject({ exitCode: 0 });

  const second = laptop({ 'gourd.toml': config(log, 3), 'p.sh': 'echo $1' });
  expect(await second.json([...flags, 'attach'])).toEqual({ experiments: [1] });
  expect(await second.json(['update', ...WAITING])).toMatchObject({ revision: 2, added: [2], outdated: [] });
  first.write({ 'gourd.toml': config(log, 4) });
  expect(await first.json(['update', ...WAITING])).toMatchObject({ revision: 3, added: [3] });
  expect(linesOf(log)).toEqual(['1', '2', '3', '4']);

  const [run] = await runsOf(first);
  const onNode = tempProject();
  expect(await onNode.json(['attach', run!.stdoutPath.replace(/\/experiments\/.*/, '')])).toEqual({
    experiments: [1],
  });
  expect([onNode.read('gourd.toml'), await statesOf(onNode)]).toEqual([config(log, 4), all(4, 'succeeded')]);
  await second.trellis(['delete', '--yes']);
  expect(await first.json(['status'])).toMatchObject({ notices: [] });
});
