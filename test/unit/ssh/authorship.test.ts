import { cpSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { recogniseConnection } from '../../../core/experiment/store/authorship';
import { isOwnConnection } from '../../../core/hosts/remote/own-connections';
import { tempProject } from '../../lab/fixtures';
import { waitFor } from '../../lab/processes';

const connection = { sshConfig: '/home/me/config', setup: 'module load slurm' };
const copy = (from: string, to: string) => cpSync(from, to, { recursive: true, preserveTimestamps: true });
const cases: [string, boolean, (from: string, to: string) => string | void][] = [
  ['left in place', true, (from) => from],
  ['moved', true, renameSync],
  ['copied', true, copy],
  ['brought from elsewhere', false, (from, to) => (copy(from, to), rmSync(from, { recursive: true }))],
  ['overwritten', false, (from) => (utimesSync(`${from}/1.trellis/experiment.json`, 1, 1), from)],
];

test.each(cases)("an experiment of the first format, %s, is the user's own: %s", async (_, isOwn, carry) => {
  const project = tempProject();
  vi.stubEnv('XDG_STATE_HOME', project.path('state'));
  onTestFinished(() => void vi.unstubAllEnvs());
  const [from, to] = [project.path('a'), project.path('b')];
  const info = { host: 'site', createdAt: new Date().toISOString() };
  project.write({
    'a/1.trellis/experiment.json': JSON.stringify({ format: 1, info, connection, experimentsFolder: from }),
  });
  const launchedAt = Date.now() + 1;
  project.write({ 'a/1.trellis/state.json': JSON.stringify({ batches: [{ launchedAt }] }) });
  await waitFor("the file system's coarse clock", () => Date.now() > launchedAt + 50);

  await recogniseConnection(carry(from, to) ?? to, 1);
  expect(await isOwnConnection('site', connection)).toBe(isOwn);
  expect(await isOwnConnection('site', { ...connection, setup: 'other' })).toBe(false);
});
