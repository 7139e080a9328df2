import { expect, test } from 'vitest';
import type { Diagnosis } from '../../../core/diagnose/finding';
import { tempProject } from '../../lab/fixtures';
import type { Files } from '../../lab/project';

/** A machine whose only programs are those given. */
function machine(files: Files) {
  const project = tempProject({ config: 'Host a b\n', ...files });
  const args = ['--ssh-config', project.path('config'), 'diagnose'];
  return { project, args, options: { env: { PATH: project.path('bin') } } };
}

const slurm = (script: string) => ({
  'bin/sbatch': `#!/bin/sh\n${script}`,
  'bin/sinfo': `#!/bin/sh\n${script}`,
});

test.each([
  ['no Slurm', {}, 'absent', 'not on the PATH'],
  [
    'no cluster',
    slurm('echo "fatal: Could not establish a configuration source" >&2; exit 1'),
    'absent',
    'know of no cluster',
  ],
  ['an old Slurm', slurm('echo slurm 20.02.7'), 'warning', 'Slurm 20.02'],
  ['a silent failure', slurm('exit 1'), 'error', 'sbatch failed without saying why'],
])('a machine with %s', async (_, files, status, message) => {
  const { project, args, options } = machine(files);
  const [here] = await project.json<Diagnosis[]>(args, options);
  expect(here?.findings[2]).toMatchObject({
    subject: 'Slurm',
    status,
    message: expect.stringContaining(message),
  });
});

test('the report keeps its columns, counts what to mend, and fails for an error', async () => {
  const { project, args, options } = machine(slurm('printf "one\\ntwo" >&2; exit 1'));
  const { exitCode, stdout } = await project.trellis(args, options);
  expect(stdout).toContain(`  ok       SSH     The SSH config names 2 hosts.
                   Only the built-in client is there.
  error    Slurm   sbatch said: "one
                   two".
                   Check that sinfo works`);
  expect([exitCode, stdout]).toEqual([1, expect.stringMatching(/To mend: \d\.$/)]);
});
