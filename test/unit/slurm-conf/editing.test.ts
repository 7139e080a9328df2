import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { FileEdit, Reference } from '../../../server/language';
import { applyEdits, Folder, ROOT, type Files } from './folder';

const FILES: Files = {
  'slurm.conf': [
    'ClusterName=oak',
    'AccountingStorageTRES=gres/gpu:a100',
    'SuspendExcNodes=g[1-2]:1',
    'SuspendExcParts=fast',
    'Include nodes.conf',
    'PartitionName=fast Nodes=c1,\\\ng[1-4] TRESBillingWeights="GRES/gpu:a100=2"',
    'PartitionName=slow Nodes=g2 Alternate=fast # g2 is old',
  ].join('\n'),
  'nodes.conf': 'NodeName=c1\nNodeName=g[1-4] Gres=gpu:a100:2,shard:a100:8,nic:2',
  'gres.conf': '# trellis: node g2\nNodeName=g[1-3] Name=gpu Type=A100 File=/dev/g2',
  'topology.conf': 'SwitchName=s Nodes=c1,g[1-4]',
  'topology.yaml': '- topology: t\n  tree:\n    switches:\n      - {switch: s, nodes: "g[2-3]"}',
};

function at(name: string, word: string) {
  const folder = new Folder(FILES);
  const { document, language } = folder.open(name);
  const offset = document.text.indexOf(word) + 1;
  return {
    references: () => language.references?.(document, offset, folder) as Reference[],
    /** The lines that change, as they are afterwards. */
    rename(to: string): string[] {
      const edits = language.rename?.(document, offset, to, folder) as FileEdit[];
      return Object.entries(FILES).flatMap(([file, text]) =>
        applyEdits(
          text,
          edits.filter(({ path }) => path === `${ROOT}/${file}`),
        )
          .split('\n')
          .filter((line) => !text.split('\n').includes(line)),
      );
    },
  };
}

describe('rename', () => {
  it('takes one node out of every range that holds it', () =>
    expect(at('slurm.conf', 'g2 A').rename('old1')).toEqual([
      'SuspendExcNodes=g1,old1:1',
      'g1,old1,g[3-4] TRESBillingWeights="GRES/gpu:a100=2"',
      'PartitionName=slow Nodes=old1 Alternate=fast # g2 is old',
      'NodeName=g1,old1,g[3-4] Gres=gpu:a100:2,shard:a100:8,nic:2',
      '# trellis: node old1',
      'NodeName=g1,old1,g3 Name=gpu Type=A100 File=/dev/g2',
      'SwitchName=s Nodes=c1,g1,old1,g[3-4]',
      '      - {switch: s, nodes: "old1,g3"}',
    ]));

  it('renames a range node by node', () =>
    expect(at('nodes.conf', 'g[1').rename('gpu[01-04]')).toEqual(
      expect.arrayContaining([
        'SuspendExcNodes=gpu[01-02]:1',
        'SwitchName=s Nodes=c1,gpu[01-04]',
        '# trellis: node gpu02',
      ]),
    ));

  it('renames a partition', () =>
    expect(at('slurm.conf', 'fast').rename('quick')).toEqual([
      'SuspendExcParts=quick',
      'PartitionName=quick Nodes=c1,\\',
      'PartitionName=slow Nodes=g2 Alternate=quick # g2 is old',
    ]));

  it('renames a type, in any case', () =>
    expect(at('gres.conf', 'A100').rename('h100')).toEqual([
      'AccountingStorageTRES=gres/gpu:h100',
      'g[1-4] TRESBillingWeights="GRES/gpu:h100=2"',
      'NodeName=g[1-4] Gres=gpu:h100:2,shard:h100:8,nic:2',
      'NodeName=g[1-3] Name=gpu Type=h100 File=/dev/g2',
    ]));

  it.each([
    ['g[1', 'gpu[1-3]', 'is 4 nodes'],
    ['c1', 'g3', 'already a node'],
    ['c1', 'a b', 'cannot be the name'],
    ['c1', 'ALL', 'cannot be the name'],
    ['a100', '4', 'cannot be the name'],
  ])('refuses %s to %s', (word, to, reason) =>
    expect(() => at('nodes.conf', word).rename(to)).toThrow(reason),
  );
});

it('finds the references of a node in every file', () =>
  expect(
    at('topology.yaml', 'g[2')
      .references()
      .map(({ path, isDeclaration }) => path.slice(ROOT.length + 1) + (isDeclaration ? '!' : '')),
  ).toEqual([
    'slurm.conf',
    'nodes.conf!',
    'slurm.conf',
    'slurm.conf',
    'gres.conf',
    'topology.conf',
    'topology.yaml',
    'gres.conf',
  ]));

describe('the formatter', () => {
  function format(text: string): string {
    const { document, language } = new Folder({ 'slurm.conf': text }).open('slurm.conf');
    return applyEdits(document.text, language.format?.(document) ?? []);
  }

  it('aligns neighbouring records of one kind, and leaves the rest as it is', () => {
    const kept =
      '\nNodeName=z  CPUs=1 \\\n  Weight=2\nNodeName={{ x }}   CPUs=1\n Include x\nNodeName=y Gres= CPUs=1\n';
    const before =
      '  KillWait = 3 \r\nNodeName=a CPUs=16 Weight=1 # one\n# note\nNodeName=long[1-2]\tCPUs=2   Reason="a  b"\n';
    const after =
      'KillWait=3\r\nNodeName=a         CPUs=16 Weight=1 # one\n# note\nNodeName=long[1-2] CPUs=2  Reason="a  b"\n';
    expect(format(before + kept)).toBe(after + kept);
  });

  it('changes only white space, no problem and nothing the second time', () => {
    const pieces = [
      'NodeName=n1',
      'NodeName=long[1-2]',
      'CPUs',
      'Reason',
      '=',
      '=2',
      '="a  b"',
      '"',
      ' ',
      '  ',
      '\t',
      '\n',
      '\n',
      ' \\\n',
      '#',
      ' CPUs=4',
      ' Weight = 1',
      'Include ',
    ];
    const problemsOf = (text: string) =>
      new Folder({ 'slurm.conf': text })
        .check('slurm.conf')
        .map(({ code, line }) => [code, line])
        .sort();
    const property = fc.property(
      fc.array(fc.constantFrom(...pieces), { maxLength: 24, size: 'max' }),
      (parts) => {
        const text = parts.join('');
        const formatted = format(text);
        expect(formatted.replace(/[ \t]/g, '')).toBe(text.replace(/[ \t]/g, ''));
        expect(problemsOf(formatted)).toEqual(problemsOf(text));
        expect(format(formatted)).toBe(formatted);
      },
    );
    fc.assert(property, { seed: 17, numRuns: Number(process.env.TRELLIS_FUZZ_RUNS ?? 300) });
  });
});
