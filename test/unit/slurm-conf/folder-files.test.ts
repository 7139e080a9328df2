// cgroup.conf, topology.conf and topology.yaml. The cluster tests put the same trees and blocks to real Slurm.
import { describe, expect, it } from 'vitest';
import type { Completion, Hover } from '../../../server/language';
import { Folder } from './folder';
import { checkMarked, gpuCluster, slurmConf } from './marked';

const withPlugin = (plugin: string) => ({
  'slurm.conf': slurmConf(`SelectType=select/cons_tres\nTopologyPlugin=topology/${plugin}`),
});

describe('cgroup.conf', () => {
  const confined = gpuCluster('gpu:1', 'TaskPlugin=task/affinity,task/cgroup');

  it('must confine GPUs', () => {
    const problems = ['warning cgroup/unconfined-gpus gpu[01-04]'];
    const fixed = 'ConstrainDevices=yes\nConstrainCores=yes\n';
    checkMarked('cgroup.conf', '«ConstrainCores»=yes\n', { beside: confined, problems, fixed });
    checkMarked('cgroup.conf', '«ConstrainDevices=no»', {
      beside: confined,
      problems,
      fixed: 'ConstrainDevices=yes',
    });
    checkMarked('cgroup.conf', '«ConstrainCores»=yes', {
      beside: { 'gres.conf': 'Name=gpu File=/dev/g0' },
      problems: ['warning cgroup/unconfined-gpus'],
    });
    checkMarked('cgroup.conf', fixed, { beside: confined });
    checkMarked('cgroup.conf', 'ConstrainDevices={{ confine }}', { beside: confined });
  });

  it.each([
    ['«ConstrainDevicez»=yes', '22.05', 'error slurm/unknown-key ConstrainDevices'],
    ['ConstrainDevices=yes\nAllowedRAMSpace=«95%»', '22.05', 'error slurm/invalid-value'],
    [
      'ConstrainDevices=yes\n«ConstrainKmemSpace»=no',
      '24.11',
      'error slurm/wrong-release removed in Slurm 23.11',
    ],
    ['ConstrainDevices=yes\nCgroupPlugin=«disabled»', '24.11', 'error slurm/conflict TaskPlugin'],
  ])('%j on %s', (text, release, problem) =>
    checkMarked('cgroup.conf', text, { beside: confined, release, problems: [problem] }),
  );

  it('confines nothing without task/cgroup', () =>
    checkMarked('cgroup.conf', '«ConstrainCores»=yes', {
      beside: { 'slurm.conf': slurmConf('') },
      problems: ['warning cgroup/not-enforced'],
    }));
});

describe('topology.conf', () => {
  const leaves = 'SwitchName=a Nodes=n[1-2];SwitchName=b Nodes=n[3-4];';
  const blocks = 'BlockName=a Nodes=n[1-2];BlockName=b Nodes=n[3-4];';

  it.each([
    ['tree', `${leaves}SwitchName=t Switches=a,b`, '24.11'],
    ['tree', leaves, '22.05'],
    ['tree', 'SwitchName=a Nodes=n[1-2];SwitchName=«b» Nodes=n[3-4]', '23.02', 'warning topology/no-root'],
    ['tree', `${leaves}SwitchName=t Switches=«a,c»`, '22.05', 'error topology/unknown-switch'],
    ['tree', `${leaves}SwitchName=«a» Switches=b`, '22.05', 'error topology/duplicate-name'],
    ['tree', `${leaves}SwitchName=t Switches=a,u;SwitchName=u Switches=«t»`, '22.05', 'error topology/loop'],
    ['tree', '«SwitchName»=a Nodes=n[1-3]', '22.05', 'warning topology/unplaced-node n4 is under no switch'],
    ['tree', 'SwitchName=a Nodes=«n[1-5]»', '22.05', 'warning topology/unknown-node n5'],
    ['tree', 'SwitchName=a Nodes=n[1-4];SwitchName=b Nodes=«n1»', '22.05', 'warning topology/shared-node'],
    ['tree', 'SwitchName=a Nodes=n[1-4];«SwitchName=b»', '24.11', 'error topology/members'],
    ['tree', 'SwitchName=a Nodes=n[1-4];SwitchName=b', '25.05'],
    ['tree', 'SwitchName=a «Node»=n[1-4]', '22.05', 'error slurm/unknown-key'],
    [
      'tree',
      '{% for r in racks %};SwitchName={{ r }} Nodes={{ r.nodes }};{% endfor %};SwitchName=t Switches=r[1-2]',
      '24.11',
    ],
    ['tree', '«BlockName»=a Nodes=n[1-4]', '24.11', 'error topology/wrong-kind'],
    ['none', '«SwitchName»=a Nodes=n[1-4]', '22.05', 'warning topology/not-read TopologyPlugin'],
    ['block', `${blocks}BlockSizes=2,4`, '24.11'],
    ['block', `${blocks}BlockSizes=2,«6»`, '24.11', 'error topology/block-size'],
    ['block', 'BlockName=a Nodes=n[1-3];BlockName=b Nodes=«n4»', '24.11', 'error topology/block-size'],
    ['block', 'BlockName=a Nodes=n[1-3];BlockName=b Nodes=n4', '25.05'],
  ])('%s: %s on %s', (plugin, lines, release, problem?: string) =>
    checkMarked('topology.conf', lines.replaceAll(';', '\n'), {
      beside: withPlugin(plugin),
      release,
      problems: problem ? [problem] : [],
    }),
  );
});

describe('topology.yaml', () => {
  const tree = (switches: string) =>
    `- topology: net\n  cluster_default: true\n  tree:\n    switches:\n${switches}`;
  const leaf = (name: string, nodes: string) => `      - switch: ${name}\n        nodes: ${nodes}\n`;
  const beside = { 'slurm.conf': slurmConf('') };

  it.each([
    [tree(leaf('a', 'n[1-4]')) + '- topology: other\n  flat: true\n'],
    [tree(leaf('a', '"«n[1-5]»"')), 'warning topology/unknown-node n5'],
    [tree(leaf('a', 'n[1-3]')).replace('topology', '«topology»'), 'warning topology/unplaced-node n4'],
    [
      tree(leaf('a', 'n[1-4]') + '      - switch: t\n        children: «a,b»\n'),
      'error topology/unknown-switch',
    ],
    [tree(leaf('a', 'n[1-4]')).replace('nodes', '«node»'), 'warning slurm/unknown-key Did you mean nodes'],
    [tree(leaf('a', '{{ nodes }}'))],
    ['- «topology»: net\n', 'error slurm/missing-key exactly one type'],
    [
      '- topology: b\n  block:\n    block_sizes: [4, «6»]\n    blocks:\n      - {block: a, nodes: "n[1-4]"}\n',
      'error topology/block-size',
    ],
    ['- topology: net\n\t«flat»: true\n', 'error slurm/syntax'],
  ])('%j', (text, problem?: string) =>
    checkMarked('topology.yaml', text, { beside, release: '25.05', problems: problem ? [problem] : [] }),
  );

  it('has the topologies that slurm.conf names', () =>
    checkMarked('slurm.conf', slurmConf('PartitionName=p Topology=«nett»'), {
      beside: { 'topology.yaml': tree(leaf('a', 'n[1-4]')) },
      release: '25.05',
      problems: ['error topology/unknown-topology Did you mean net'],
    }));

  it.each([
    ['topology.yaml', tree('      - sw'), 'switch'],
    ['topology.yaml', tree('      - switch: a\n        nodes: '), 'n[1-4]'],
    ['topology.yaml', '- topology: net\n  ', 'cluster_default'],
    ['topology.conf', 'SwitchName=a Nodes=n1\nSwitchName=t Switches=', 'a'],
    ['topology.conf', 'SwitchName=a Nodes=', 'n[1-4]'],
    ['cgroup.conf', 'Constr', 'ConstrainDevices'],
  ])('%s completes %j', (name, text, label) => {
    const folder = new Folder({ ...beside, [name]: text }, '25.05');
    const { document, language } = folder.open(name);
    const offers = language.complete?.(document, text.length, folder) as Completion[];
    expect(offers.map((offer) => offer.label)).toContain(label);
  });

  it('explains a key, and counts a list', () => {
    const text = tree(leaf('a', 'n[1-4]'));
    const folder = new Folder({ 'topology.yaml': text });
    const { document, language } = folder.open('topology.yaml');
    const hoverOn = (word: string) =>
      (language.hover?.(document, text.indexOf(word) + 1, folder) as Hover).markdown;
    expect(hoverOn('cluster_default')).toContain('Partitions that name no topology');
    expect(hoverOn('n[1')).toContain('4 nodes');
  });
});
