// Our verdicts on #SBATCH lines, against those of the real sbatch.
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { optionsNamed } from '../../server/sbatch/arguments';
import { OPTIONS } from '../../server/sbatch/options';
import { labCluster, tempProject } from '../lab/fixtures';
import { ACCEPTED, REFUSED, REQUESTS, scriptWith } from '../unit/sbatch/cases';
import { disagreements } from '../unit/sbatch/generated';

const cluster = labCluster();

function sbatch(args: readonly string[], input = '') {
  return execa('sbatch', args, {
    input,
    env: { ...cluster.env, LC_ALL: 'C' },
    cwd: cluster.path('scratch'),
    reject: false,
  });
}

async function isAccepted(directive: string): Promise<boolean> {
  return (await sbatch(['--test-only'], scriptWith(directive))).exitCode === 0;
}

test('we know every option that sbatch has', async () => {
  const names = new Set<string>();
  for (const letter of 'abcdefghijklmnopqrstuvwxyz') {
    // sbatch answers an abbreviation with all that it could mean.
    const { stderr } = await sbatch([`--${letter}`]);
    for (const [, name = ''] of stderr.matchAll(/'--([\w-]{2,})'/g)) names.add(name);
  }
  expect(names.size).toBeGreaterThan(90);
  expect([...names].filter((name) => optionsNamed(name).length !== 1)).toEqual([]);
});

test('each option of ours takes a value as sbatch says, under the same letter', async () => {
  const help = (await sbatch(['--help'])).stdout;
  const lettered = [...help.matchAll(/^ +-(\w),? +--([\w-]+)/gm)].map(
    ([, letter, name]) => `${letter} ${name}`,
  );
  expect(
    OPTIONS.filter(({ letter }) => letter)
      .map(({ letter, name }) => `${letter} ${name}`)
      .sort(),
  ).toEqual(lettered.sort());
  const differing = [];
  for (const { name, takes, isRecent } of OPTIONS) {
    const [bare, valued] = await Promise.all([
      sbatch([`--${name}`]),
      sbatch([`--${name}=1`, '--no-such-option']),
    ]);
    const real = bare.stderr.includes('requires an argument')
      ? 'value'
      : valued.stderr.includes("doesn't allow")
        ? 'nothing'
        : 'optional';
    const isUnknown = /unrecognized option|ambiguous/.test(bare.stderr);
    // `--extra` is new, yet older releases take it as short for `--extra-node-info`.
    if (isRecent ? !isUnknown && name !== 'extra' : isUnknown || real !== takes) differing.push(name);
  }
  // Later releases let --requeue take a value.
  expect(differing).toEqual(['requeue']);
});

test('sbatch accepts and refuses the directives that we do', async () => {
  const wrong = [];
  for (const directive of ACCEPTED) if (!(await isAccepted(directive))) wrong.push(directive);
  for (const [directive, , , mended] of REFUSED) {
    if (await isAccepted(directive)) wrong.push(directive);
    if (mended && !(await isAccepted(mended))) wrong.push(mended);
  }
  expect(wrong).toEqual([]);
});

test('sbatch agrees on generated lines', async () =>
  expect(await disagreements(cluster, '22.05')).toEqual([]));

test('check --cluster warns of exactly the requests that Slurm never starts', async () => {
  const files = Object.fromEntries(
    REQUESTS.map(([directive], place) => [`${place}.sbatch`, scriptWith(directive)]),
  );
  const findings = await tempProject(files).json<{ file: string; code: string }[]>([
    'check',
    '--cluster',
    ...Object.keys(files),
  ]);
  const expected = REQUESTS.flatMap(([, code], place) => (code ? `${place}.sbatch cluster/${code}` : []));
  expect(findings.map(({ file, code }) => `${file} ${code}`)).toEqual(expected);

  const wrong = [];
  for (const [directive, code] of REQUESTS) {
    if (code !== 'time-limit') {
      if ((await isAccepted(directive)) === Boolean(code)) wrong.push(directive);
      continue;
    }
    // Slurm queues such a job, and leaves it waiting.
    const id = (await sbatch(['--parsable'], scriptWith(directive))).stdout;
    await expect
      .poll(() => cluster.run(['squeue', '-h', '-j', id, '-o', '%r']), { message: directive })
      .toBe('PartitionTimeLimit');
    await cluster.run(['scancel', id]);
  }
  expect(wrong).toEqual([]);
});
