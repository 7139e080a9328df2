import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compressHostlist, expandHostlist } from '../../core/slurm/hostlist';
import { labCluster } from '../lab/fixtures';

const cluster = labCluster();
const show = (what: string, list: string) => cluster.run(['scontrol', 'show', what, list]);

const range = fc
  .tuple(fc.constantFrom(0, 1, 8, 98, 999), fc.nat(3), fc.nat(4))
  .map(([low, more, width]) => String(low).padStart(width, '0') + (more > 0 ? `-${low + more}` : ''));
const prefix = fc.constantFrom('n', 'gpu-', 'r1c', 'x_', '10.0.0.');
const group = fc
  .tuple(prefix, fc.array(range, { minLength: 1, maxLength: 2 }))
  .map(([text, ranges]) => `${text}[${ranges.join(',')}]`);
const pattern = fc.oneof(
  fc.constantFrom('login', 'n7', 'n007'),
  fc.array(group, { minLength: 1, maxLength: 4 }).map((groups) => groups.join('')),
);

test('expansion gives the names of scontrol, in its order', async () => {
  for (const patterns of fc.sample(fc.array(pattern, { minLength: 1, maxLength: 3 }), {
    seed: 4,
    numRuns: 100,
  })) {
    const list = patterns.join(',');
    expect(expandHostlist(list).join('\n'), list).toBe(await show('hostnames', list));
  }
});

test('compression gives the text of scontrol', async () => {
  const run = fc.oneof(group, fc.constantFrom('n', 'login', 'n1b')).map((list) => expandHostlist(list));
  for (const runs of fc.sample(fc.array(run, { minLength: 1, maxLength: 6 }), { seed: 4, numRuns: 100 })) {
    const names = runs.flat();
    expect(compressHostlist(names), names.join()).toBe(await show('hostlist', names.join(',')));
  }
});
