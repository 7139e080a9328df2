// In this tier because mounting a small disk needs root.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { expect, it, onTestFinished } from 'vitest';
import {
  all,
  AT_GATE,
  countingProject,
  onceEach,
  openGate,
  slurmTables,
  starts,
  statesOf,
  waitForStarts,
} from '../lab/experiments';
import { labCluster } from '../lab/fixtures';
import { waitFor } from '../lab/processes';
import type { Project } from '../lab/project';

const cluster = labCluster();

function smallDisk(project: Project): { fill(): void; free(): void } {
  const [disk, filler] = [project.path('out'), project.path('out/filler')];
  mkdirSync(disk);
  execFileSync('mount', ['-t', 'tmpfs', '-o', 'size=1m', 'none', disk]);
  onTestFinished(() => void execFileSync('umount', ['--lazy', disk]));
  return {
    fill: () => expect(() => writeFileSync(filler, Buffer.alloc(2 ** 21))).toThrow('ENOSPC'),
    free: () => rmSync(filler),
  };
}

it('submits nothing that it cannot record, and goes on once there is space', async () => {
  const project = countingProject(2, '', slurmTables('max_submit = 1'));
  const disk = smallDisk(project);
  await project.trellis(['run', 'slurm']);
  await cluster.waitForEmptyQueue();
  const state = project.read('out/1.trellis/state.json');
  disk.fill();
  for (const words of [['continue'], ['run', 'local']]) {
    expect(await project.trellis(words)).toMatchObject({
      exitCode: 1,
      stderr: expect.stringContaining('the disk is full'),
    });
  }
  expect(project.read('out/1.trellis/state.json')).toBe(state);
  expect(await statesOf(project)).toEqual(['succeeded', 'unscheduled']);
  disk.free();
  await project.trellis(['continue', '--wait']);
  expect(await statesOf(project)).toEqual(all(2, 'succeeded'));
  expect(starts(project)).toEqual(onceEach(2));
});

it('shows a run whose result could not be written as lost, and the rest as unscheduled', async () => {
  const project = countingProject(2, AT_GATE, '[local]\nnum_threads = 1');
  const disk = smallDisk(project);
  await project.trellis(['run', 'local', '--detach']);
  await waitForStarts(project, 1);
  disk.fill();
  openGate(project);
  await waitFor('the pool to stop', async () => (await statesOf(project))[0] === 'lost');
  expect((await project.trellis(['status'])).stdout).toContain('the disk is full');
  disk.free();
  expect(await statesOf(project)).toEqual(['lost', 'unscheduled']);
});
