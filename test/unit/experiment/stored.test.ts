// What earlier releases stored must open, whole, for ever. Add a folder for each new format; change none.
import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { FORMAT } from '../../../core/experiment/store/format';
import type { Status } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import { ROOT, type Project } from '../../lab/project';

const STORED = join(ROOT, 'test/fixtures/stored');

function restore(name: string): Project {
  const project = tempProject();
  cpSync(join(STORED, name), project.folder, { recursive: true });
  return project;
}

it('has a stored project of the current format', () => {
  expect(readdirSync(STORED)).toContain(`format-${FORMAT}`);
});

describe('a project stored in format 1', () => {
  it('shows its local experiment with reruns, labels and outputs, and can go on', async () => {
    const project = restore('format-1');
    const { runs } = await project.json<Status>(['status', '1']);
    expect(runs).toMatchObject([
      {
        program: 'halve',
        arguments: ['4'],
        state: 'succeeded',
        label: 'exact',
        afterscript: 'half=2',
        group: 'small',
      },
      { state: 'failed', exitCode: 1, replacedBy: 4, machine: { hostname: 'laptop' } },
      { program: 'relay', state: 'succeeded', parent: 0, metrics: { maxRssKb: expect.any(Number) } },
      { state: 'skipped', replacedBy: 5 },
      { state: 'failed', rerunOf: 1, limits: { timeLimitSeconds: 120 } },
      { state: 'skipped', parent: 4 },
    ]);
    expect(readFileSync(runs[2]!.stdoutPath, 'utf8')).toBe('2\n');
    expect(await project.json(['rerun', '1', '-r', '2'])).toMatchObject({
      runs: [6],
      counts: { succeeded: 2 },
    });
  });

  it('is updated: a mended program, a new value, and the rest kept', async () => {
    const project = restore('format-1');
    expect(await project.json(['update', '1', '--dry'])).toMatchObject({
      added: [],
      rerun: [6, 7],
      outdated: [],
    });
    project.write({
      halve: '#!/bin/sh\necho 2',
      'gourd.toml': project.read('gourd.toml').replace('["4", ', '["6", "4", '),
    });
    expect(await project.json(['update', '1'])).toMatchObject({
      revision: 2,
      added: [6, 8],
      rerun: [7, 9],
      outdated: [0, 2],
      counts: { succeeded: 6 },
    });
    expect((await project.json<Status>(['status', '1'])).runs[0]).toMatchObject({
      revision: 1,
      label: 'exact',
    });
  });

  it('shows its Slurm experiment without Slurm', async () => {
    const status = await restore('format-1').json<Status>(['status', '2'], { env: { PATH: '/nowhere' } });
    expect(status).toMatchObject({ notices: [], provenance: { slurmRelease: '22.05.8' } });
    expect(status.runs.map((run) => run.state)).toEqual(['succeeded', 'failed', 'succeeded', 'skipped']);
    expect(status.runs[1]?.slurmId).toMatch(/^\d+_0$/);
  });
});

it('a project stored in format 2 shows its revisions, reruns an old one from its snapshot, and is updated', async () => {
  const project = restore('format-2');
  expect((await project.json<Status>(['status'])).runs).toMatchObject([
    {
      state: 'succeeded',
      revision: 1,
      outdated: true,
      parameters: { seed: '1' },
      arguments: ['train.sh', '1'],
    },
    { state: 'failed', revision: 1, replacedBy: 2 },
    { state: 'succeeded', revision: 2, outdated: false, rerunOf: 1 },
    { state: 'succeeded', revision: 2, parameters: { seed: '3' } },
  ]);
  await project.trellis(['rerun', '-r', '0']);
  expect(project.read('out/1/0/4/stdout')).toBe('first 1\n');
  expect(await project.json(['update', '--outdated'])).toMatchObject({ revision: 3, added: [], rerun: [5] });
  expect(project.read('out/1/0/5/stdout')).toBe('second 1\n');
});
