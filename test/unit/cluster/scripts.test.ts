import { expect, test } from 'vitest';
import { quoteCommand } from '../../../core/hosts/quote';
import { describeGpus, describeSteps } from '../../../core/slurm/cluster/usage';
import { splitWords, wordsOfSubmitLine } from '../../../core/slurm/control/resubmit';
import { formatSpan, parseSpan } from '../../../core/slurm/time';

test('a command line is read back as it was quoted, with nothing expanded', () => {
  const words = ['sbatch', "--wrap=echo 'a b' $HOME", '', '"', 'a\\b'] as const;
  expect(splitWords(quoteCommand(words))).toEqual(words);
  expect(() => splitWords('sbatch "a')).toThrow('not closed');
});

test("an output file that exists is not taken for the job's script", async () => {
  const isFile = async (name: string) => ['log', 'a.sh'].includes(name);
  expect((await wordsOfSubmitLine('sbatch -o log -d afterok:1 a.sh -d', isFile)).words).toEqual([
    '-o',
    'log',
    'a.sh',
    '-d',
  ]);
});

test("a job's use is the sum of its steps, without those that have no sample", () => {
  const rows = [
    '7.extern|cpu=213503982334-14:25:51,mem=0|',
    '7.batch|cpu=00:00:20,mem=104857600,vmem=1|209715200',
    '7.0|cpu=00:03:00,mem=419430400|419430400',
    '7.1||',
  ];
  const job = { cpus: 4, memoryMb: 1000 };
  expect(describeSteps(rows.join('\n'), job, 100)).toMatch(/50% of 4 CPUs.*500 MB of 1000 MB \(50%\)/s);
  expect(describeSteps('7.batch||\n', job, 100)).toBeUndefined();
  expect(describeGpus('n1, 0, A100, [N/A], 1024, 40960\n')).toMatch(/GPU 0 +A100 +unknown +1 GB of 40 GB/);
  expect(describeGpus('')).toBeUndefined();
});

test('a span is read as the views and gourd.toml write it', () => {
  for (const seconds of [45, 245, 7200, 97_200]) expect(parseSpan(formatSpan(seconds))).toBe(seconds);
  expect(['5min', '2h30m', '1 day', '30', '2M', '5ms', ''].map(parseSpan)).toEqual([
    300,
    9000,
    86_400,
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
});
