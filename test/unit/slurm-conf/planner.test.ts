import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { UserError } from '../../../core/errors';
import type { PlanStep } from '../../../core/language/topology-plan';
import { editsFor, planOf } from '../../../server/slurm-conf/topology/plan';
import { tempProject } from '../../lab/fixtures';
import { applyEdits, Folder } from './folder';
import { slurmConf } from './marked';

const main = (plugin: string) =>
  slurmConf(`SelectType=select/cons_tres\nTopologyPlugin=topology/${plugin}`, 'NodeName=n[1-8]');

function folderWith(text: string, plugin = 'tree', release = '24.11') {
  const folder = new Folder({ 'slurm.conf': main(plugin), 'topology.conf': text }, release);
  return { folder, document: folder.open('topology.conf').document };
}

function after(text: string, step: PlanStep, plugin?: string, release?: string): string {
  const { folder, document } = folderWith(text, plugin, release);
  return applyEdits(text, editsFor(document, step, folder));
}

const split = (size: number, kind: 'switch' | 'block' = 'switch', nodes = ''): PlanStep => ({
  action: 'split',
  kind,
  nodes,
  name: '',
  size,
});
const create = (nodes: string, name = '', kind: 'switch' | 'block' = 'switch'): PlanStep => ({
  action: 'create',
  kind,
  nodes,
  name,
});
const TREE =
  '# racks\nSwitchName=a Nodes=n[1-4] LinkSpeed=2 # first\nSwitchName=b Nodes=n[5-8]\nSwitchName=root Switches=a,b';

describe('a tree', () => {
  it('is split, with a last switch that is not full and a root over all', () =>
    expect(after('', split(3))).toBe(
      'SwitchName=s1 Nodes=n[1-3]\nSwitchName=s2 Nodes=n[4-6]\nSwitchName=s3 Nodes=n[7-8]\nSwitchName=top Switches=s[1-3]\n',
    ));

  it('gives nodes up to a new switch, and keeps its comments and other keys', () =>
    expect(after(TREE, create('n[4-8]', 'c'))).toBe(
      '# racks\nSwitchName=a Nodes=n[1-3] LinkSpeed=2 # first\nSwitchName=c Nodes=n[4-8]\nSwitchName=root Switches=a,c',
    ));

  it('loses a switch, and with the last one its root', () => {
    const once = after(TREE, { action: 'remove', name: 'b' });
    expect(once).toBe('# racks\nSwitchName=a Nodes=n[1-4] LinkSpeed=2 # first\nSwitchName=root Switches=a');
    expect(after(once, { action: 'remove', name: 'a' })).not.toContain('SwitchName');
  });
});

it('blocks get the sizes that Slurm 24.11 needs', () => {
  const even = after('', split(4, 'block'), 'block');
  expect(even).toBe('BlockName=b1 Nodes=n[1-4]\nBlockName=b2 Nodes=n[5-8]\nBlockSizes=4,8\n');
  expect(after(even, split(2, 'block', 'n[5-8]'), 'block')).toBe(
    'BlockName=b1 Nodes=n[1-4]\nBlockName=b2 Nodes=n[5-6]\nBlockName=b3 Nodes=n[7-8]\nBlockSizes=2,4\n',
  );
});

it.each([
  ['', split(3, 'block'), 'block', '24.11', 'Use a size such as 2 or 4'],
  ['', split(4, 'block'), 'block', '22.05', 'needs Slurm 23.11'],
  ['', split(4, 'block'), 'tree', '24.11', 'made of switches'],
  ['', split(0), 'tree', '24.11', '1 or more'],
  ['', create('m1'), 'tree', '24.11', 'does not define m1'],
  ['', create('n1', 'a b'), 'tree', '24.11', 'cannot be the name'],
  [TREE, create('n1', 'b'), 'tree', '24.11', 'already'],
  ['SwitchName={{ name }} Nodes=n1', split(2), 'tree', '24.11', 'template'],
])('refuses on %j the step %j', (text, step, plugin, release, reason) =>
  expect(() => after(text, step, plugin, release)).toThrow(reason),
);

it.each(['switch', 'block'] as const)(
  'any steps leave a sound file, with each node in one %s at most',
  (kind) => {
    const plugin = kind === 'switch' ? 'tree' : 'block';
    const nodes = fc
      .subarray([1, 2, 3, 4, 5, 6, 7, 8], { minLength: 1 })
      .map((numbers) => numbers.map((n) => `n${n}`).join());
    const step = fc.oneof(
      nodes.map((list) => create(list, '', kind)),
      fc.tuple(fc.integer({ min: 1, max: 4 }), nodes).map(([size, list]) => split(size, kind, list)),
      fc.constantFrom('s1', 's2', 'b1', 'b2', 'top').map((name): PlanStep => ({ action: 'remove', name })),
    );
    const property = fc.property(fc.array(step, { maxLength: 6 }), (steps) => {
      let text = '';
      for (const each of steps) {
        try {
          text = after(text, each, plugin);
        } catch (error) {
          expect((error as UserError).reason).toMatch(/^The file has no|cannot be split evenly/);
          continue;
        }
        const { folder, document } = folderWith(text, plugin);
        const codes = folder.check('topology.conf').map(({ code }) => code);
        expect(codes.filter((code) => !/unplaced-node|missing-key|no-root/.test(code))).toEqual([]);
        if (each.action === 'create')
          expect(planOf(document, folder).units.map((unit) => unit.nodes.join())).toContain(each.nodes);
      }
    });
    fc.assert(property, { seed: 17, numRuns: Number(process.env.TRELLIS_FUZZ_RUNS ?? 100) });
  },
);

it('the command line prints the split, and writes it only when told to', async () => {
  const project = tempProject({ 'etc/slurm.conf': main('block') });
  const printed = await project.trellis(['split', 'etc', '--size', '4']);
  expect(printed.stdout).toContain('BlockName=b2 Nodes=n[5-8]');
  expect(() => project.read('etc/topology.conf')).toThrow();
  await project.trellis(['split', 'etc', '--size', '4', '--write']);
  expect(project.read('etc/topology.conf').trimEnd()).toBe(printed.stdout.trimEnd());
  expect(await project.trellis(['split', '--size', '4'])).toMatchObject({
    exitCode: 1,
    stderr: expect.stringContaining('No slurm.conf'),
  });
});
