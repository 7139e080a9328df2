import { expect, test } from 'vitest';
import { runsOf } from '../lab/experiments';
import { tempProject } from '../lab/fixtures';

async function runOnSlurm(...initFlags: string[]) {
  const project = tempProject();
  await project.trellis(['init', ...initFlags]);
  const { exitCode, stderr } = await project.trellis(['run', 'slurm', '--wait', '--poll-seconds', '1']);
  expect(exitCode, stderr).toBe(0);
  return runsOf(project);
}

test('the GPU example is given as many GPUs as it asks for', async () => {
  expect((await runOnSlurm('-e', 'gpu')).map(({ afterscript }) => afterscript)).toEqual(['gpus=1', 'gpus=2']);
});

test('the grid search finds the valley floor with the highest rate and momentum', async () => {
  const runs = await runOnSlurm('-e', 'grid-search');
  const solved = runs.filter(({ afterscript }) => JSON.parse(afterscript ?? '').loss < 1e-6);
  expect(solved.map((run) => run.arguments.slice(0, 4).join(' '))).toEqual(
    Array(2).fill('--rate 0.001 --momentum 0.9'),
  );
});

test("the template takes the cluster's default partition and account", async () => {
  expect((await runOnSlurm()).map(({ state }) => state)).toEqual(['succeeded', 'succeeded', 'succeeded']);
});
