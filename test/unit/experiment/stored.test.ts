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

  it('shows its Slurm experiment without Slurm', async () => {
    const status = await restore('format-1').json<Status>(['status', '2'], { env: { PATH: '/nowhere' } });
    expect(status).toMatchObject({ notices: [], provenance: { slurmRelease: '22.05.8' } });
    expect(status.runs.map((run) => run.state)).toEqual(['succeeded', 'failed', 'succeeded', 'skipped']);
    expect(status.runs[1]?.slurmId).toMatch(/^\d+_0$/);
  });
});
