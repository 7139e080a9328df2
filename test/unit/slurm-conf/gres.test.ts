import { describe, expect, it } from 'vitest';
import { describeNodeGres, gresNodes } from '../../../server/slurm-conf/gres/node-report';
import { Folder, ROOT } from './folder';
import { checkMarked, gpuCluster, slurmConf } from './marked';

/** `@` stands for `/dev/nvidia` and `;` for a line break. */
function spelt(lines: string): string {
  return lines.replaceAll('@', '/dev/nvidia').replaceAll(';', '\n');
}

function check(lines: string, gres: string, problems: string[] = [], fixed?: string, release?: string): void {
  checkMarked('gres.conf', spelt(lines), {
    beside: gpuCluster(gres),
    problems,
    release,
    fixed: fixed && spelt(fixed),
  });
}

describe('sound files', () => {
  it.each([
    [
      'Name=gpu Type=a100 File=@[0-1] Cores=0-3;Name=gpu Type=a100 File=@[2-3] Cores=[4-7]',
      'gpu:a100:4(S:0-1)',
    ],
    ['Name=gpu Type=A100 File=@0', 'gpu:a100:1'],
    [
      'Name=gpu Type=a File=@0;Name=gpu Type=b File=@1;Name=shard Type=b File=@1 Count=4',
      'gpu:a:1,gpu:b:1,shard:b:4',
    ],
    ['Name=gpu MultipleFiles=@0,/dev/cap[1-2];Name=gpu MultipleFiles=@0,/dev/cap[3-4] Count=1', 'gpu:2'],
    ['Name=gpu File=@[0-1];Name=mps File=@0 Count=100;Name=mps File=@1 Count=50', 'gpu:2,mps:150'],
    ['Name=gpu Type=t4 File=@[0-1]', 'gpu:t4:2,shard:7'],
    ['Name=gpu File=@0 Flags=amd_gpu_env Links=-1,2;Name=gpu File=@1 Links=2,-1', 'gpu:2'],
    ['Name=disk Type=ssd Count=1KB Flags=CountOnly', 'disk:ssd:no_consume:1000,nic:2'],
    ['NodeName=gpu[01-04] Name=gpu File=@0;NodeName=gpu01,gpu[01-04] Name=gpu File=@1', 'gpu:2'],
  ])('%s', (lines, gres) => check(lines, gres));
});

describe('AutoDetect', () => {
  it.each([
    ['AutoDetect=nvml', 'gpu:a100:4,shard:32'],
    ['NodeName=gpu[01-02] AutoDetect=nvml;NodeName=gpu[03-04] AutoDetect=rsmi', 'gpu:8'],
    ['AutoDetect=nvml;Name=gpu Type=a100', 'gpu:a100:4'],
    ['AutoDetect=nvml;Name=gpu Type=nvidia_a100 File=@[0-1]', 'gpu:a100:2,gpu:1g.5gb:14'],
    ['AutoDetect=nvml;Name=mps Count=100 File=@0;Name=mps Count=100 File=@1', 'gpu:2,mps:200'],
    ['AutoDetect=nvml;Name=gpu File=@0 Cores=0-3;Name=gpu File=@1', 'gpu:2'],
  ])('claims nothing that needs the hardware: %s', (lines, gres) => {
    for (const release of ['22.05', '26.05']) check(lines, gres, [], undefined, release);
  });

  it('still counts on nodes that turn it off', () =>
    check('AutoDetect=nvml;NodeName=gpu[03-04] AutoDetect=off Name=gpu File=«@[0-2]»', 'gpu:4', [
      'error gres/too-few gpu[03-04] will be drained',
    ]));

  it('must agree on a node', () =>
    check('NodeName=gpu[01-04] AutoDetect=nvml;NodeName=gpu02 «AutoDetect=rsmi»', 'gpu:1', [
      'error gres/autodetect will not start on gpu02',
    ]));

  it('has no effect on a line without NodeName', () =>
    check('Name=gpu File=@0 «AutoDetect=off»', 'gpu:1', ['warning gres/autodetect'], 'Name=gpu File=@0'));

  it('knows when each mode came', () => {
    check('AutoDetect=nvidia', 'gpu:1', [], undefined, '24.11');
    check(
      'AutoDetect=«nvidia»;Name=gpu File=@0',
      'gpu:1',
      ['warning slurm/invalid-value 24.11'],
      undefined,
      '24.05',
    );
  });
});

describe('faults', () => {
  it.each([
    ['Name=gpu File=@[0-3] Count=«2»', 'gpu:2', 'error gres/count', 'Name=gpu File=@[0-3] Count=4'],
    ['Name=disk Count=«1.5T»', 'disk:1', 'error slurm/invalid-value', 'Name=disk Count=1536G'],
    ['Name=gpu «MultipleFiles»=@0', 'gpu:1', 'error gres/file', 'Name=gpu File=@0'],
    ['Name=gpu File=«nvidia0»', 'gpu:1', 'error gres/file full path'],
    ['Name=gpu File=«@*»', 'gpu:1', 'error gres/file shell patterns'],
    ['Name=gpu File=«@[0-1»', 'gpu:2', 'error slurm/invalid-value never closed'],
    ['«Type»=a Name=gpu File=@0', 'gpu:a:1', 'error slurm/misplaced-key', 'Name=gpu Type=a File=@0'],
    ['Name=gpu;«File»=@0', 'gpu:1', 'error slurm/misplaced-key', 'Name=gpu \\;File=@0'],
    ['Name=gpu «Type=» File=@0', 'gpu:1', 'warning slurm/missing-value', 'Name=gpu File=@0'],
    ['Name=«dsk»', 'disk:1', 'warning gres/unknown-name', 'Name=disk'],
    ['«Name=gpu» Count=2', 'gpu:2', 'error gres/gpu-without-file drained'],
    [
      'NodeName=gpu[01-03] Name=gpu File=@1;NodeName=gpu04 Name=gpu File=@0;Name=gpu File=«@1»',
      'gpu:2',
      'error gres/duplicate-device on gpu[01-03]',
    ],
    ['Name=gpu Type=t4 File=@0;Name=gpu Type=«T4» File=@1', 'gpu:t4:2', 'error gres/type-mismatch spells'],
    [
      'Name=gpu Type=«T4» File=@[0-1]',
      'gpu:t4:2',
      'error gres/type-mismatch spells',
      'Name=gpu Type=t4 File=@[0-1]',
    ],
    [
      'Name=gpu Type=a File=@0;Name=gpu Type=b File=@1;«Name=shard» Type=a Count=8',
      'gpu:a:1,gpu:b:1,shard:a:8',
      'error gres/type-mismatch get only 4',
    ],
    [
      'Name=gpu File=@[0-1];Name=mps File=@0 Count=9 «Cores=0-3»',
      'gpu:2,mps:9',
      'warning gres/cores not on /dev/nvidia1',
    ],
    ['Name=gpu Type=a File=@0 «Links»=-1,0', 'gpu:a:1', 'error gres/links drained'],
    ['Name=gpu File=@0 «Links»=-1,0', 'gpu:1', 'warning gres/links 2 entries for 1 device'],
    ['Name=gpu File=@0;Name=mps Count=«0»', 'gpu:1,mps:4', 'error gres/sharing gives none'],
    ['Name=gpu File=@0;«Name=gpu» Count=0', 'gpu:1', 'error gres/mixed-records File'],
    ['Name=gpu Type=a File=@0;«Name=gpu» File=@1', 'gpu:2', 'error gres/mixed-records Type'],
    ['Name=disk;«Name=disk»', 'disk:2', 'error gres/mixed-records only one'],
    ['Name=gpu File=@0;Name=gpu File=@1 Flags=«opencl_env»', 'gpu:2', 'error gres/flags default'],
    ['Name=gpu File=@0 Flags=«no_gpu_env,amd_gpu_env»', 'gpu:1', 'error gres/flags'],
    ['Name=gpu File=@0 Cores=«0-15»', 'gpu:1', 'warning gres/cores not threads'],
    ['Name=gpu File=@0 Cores=0-3;«Name=gpu» File=@1', 'gpu:2', 'warning gres/cores'],
    ['Name=gpu File=@0 Links=«0,1»', 'gpu:1', 'warning slurm/invalid-value exactly one -1'],
    ['Name=gpu File=«@[0-3]»', 'gpu:2', 'warning gres/too-many'],
    [
      'Name=gpu Type=«a40» File=@0',
      'gpu:a30:1',
      'error gres/type-mismatch drained',
      'Name=gpu Type=a30 File=@0',
    ],
    ['«Name=gpu» File=@0', 'gpu:a30:1', 'error gres/type-mismatch', 'Name=gpu Type=a30 File=@0'],
    ['«Name=gpu» Type=a File=@[0-1]', 'gpu:a:1,gpu:1', 'error gres/type-mismatch will not start'],
    ['Name=disk Count=«1»', 'disk:2', 'warning gres/too-few silently'],
    ['«Name=shard» Count=4', 'shard:4', 'error gres/sharing needs a GPU'],
    ['Name=gpu File=@[0-1];Name=mps Count=«100» File=@[0-1]', 'gpu:2,mps:200', 'error gres/sharing together'],
    ['Name=gpu File=@[0-1];Name=shard Count=«5» File=@[0-1]', 'gpu:2,shard:5', 'error gres/sharing evenly'],
    ['Name=gpu File=@0;Name=mps Count=9 File=«@1»', 'gpu:1,mps:9', 'error gres/sharing not one of'],
  ])('%s', (lines, gres, problem, fixed?: string) => check(lines, gres, [problem], fixed));

  it('takes a Type in another case on a single line, unless GPUs can be shared', () =>
    checkMarked('gres.conf', spelt('Name=gpu Type=T4 File=@[0-1]'), {
      beside: { 'slurm.conf': slurmConf('GresTypes=gpu', 'NodeName=n1 Gres=gpu:t4:2') },
    }));

  it('only warns of values on a line that no node reads', () =>
    check('Name=gpu File=@0;NodeName=«old[1-2]» Name=gpu File=@0 Count=«3»', 'gpu:1', [
      'warning gres/unknown-node old[1-2]',
      'warning gres/count',
    ]));

  it('expects nodes that slurm.conf lacks where nodes may be dynamic', () =>
    checkMarked('gres.conf', 'NodeName=new1 Name=disk', { beside: gpuCluster('disk:1', 'MaxNodeCount=99') }));

  it('has no effect without GresTypes', () =>
    checkMarked('gres.conf', '«Name»=gpu File=/dev/x Count=«2»', {
      beside: { 'slurm.conf': slurmConf('') },
      problems: ['warning gres/not-read', 'warning gres/count'],
    }));

  it('applies the rules between lines without a slurm.conf', () =>
    checkMarked('gres.conf', spelt('NodeName=a[1-5] Name=gpu File=@0;NodeName=a[4-9] Name=gpu File=«@0»'), {
      problems: ['error gres/duplicate-device on a[4-5]'],
    }));

  it('shows a drain in both files, each pointing at the other', () => {
    const folder = new Folder({
      ...gpuCluster('gpu:2'),
      'gres.conf': spelt('NodeName=gpu[01-02] Name=gpu File=@[0-1];NodeName=gpu[03-04] Name=gpu File=@0'),
    });
    const message = expect.stringContaining('gpu[03-04] will be drained');
    expect(folder.check('gres.conf')).toMatchObject([{ message, related: [{ file: `${ROOT}/slurm.conf` }] }]);
    expect(folder.check('slurm.conf')).toMatchObject([
      { message, text: 'gpu:2', related: [{ file: `${ROOT}/gres.conf` }] },
    ]);
  });
});

describe('later releases', () => {
  it.each([
    ['Name=gpu File=@0 Cores=«0-1»', 'gpu:1', '24.05', '24.11', 'error gres/cores whole sockets'],
    ['Name=gpu File=@0;Name=gpu File=@1 Flags=«CountOnly»', 'gpu:2', '22.05', '23.02', 'error gres/flags'],
  ])('%s', (lines, gres, before, from, problem) => {
    check(lines.replace(/[«»]/g, ''), gres, [], undefined, before);
    check(lines, gres, [problem], undefined, from);
  });

  it('minds the case of a lone Type from 23.11', () => {
    const beside = { 'slurm.conf': slurmConf('GresTypes=gpu', 'NodeName=n1 Gres=gpu:a:1') };
    const problems = ['error gres/type-mismatch spells'];
    checkMarked('gres.conf', 'Name=gpu Type=A File=/dev/g0', { beside, release: '23.02' });
    checkMarked('gres.conf', 'Name=gpu Type=«A» File=/dev/g0', { beside, release: '23.11', problems });
  });

  it('wants one socket or all from 25.11', () => {
    const beside = {
      'slurm.conf': slurmConf('GresTypes=gpu', 'NodeName=n1 Sockets=4 CoresPerSocket=2 Gres=gpu'),
    };
    checkMarked('gres.conf', 'Name=gpu File=/dev/x Cores=0-3', { beside, release: '24.11' });
    checkMarked('gres.conf', 'Name=gpu File=/dev/x Cores=0-7', { beside, release: '25.11' });
    checkMarked('gres.conf', 'Name=gpu File=/dev/x Cores=«0-3»', {
      beside,
      release: '25.11',
      problems: ['error gres/cores'],
    });
  });
});

describe("a node's GRES", () => {
  const folder = new Folder({
    ...gpuCluster('gpu:t4:2,disk:1K'),
    'gres.conf': spelt(
      'NodeName=gpu01 Name=gpu Type=t4 File=@[0-2] Cores=0-3;NodeName=gpu02 AutoDetect=nvml',
    ),
  });

  it.each(['gres.conf', 'slurm.conf'])('is told from %s', (name) => {
    const { document } = folder.open(name);
    expect(gresNodes(document, folder)).toEqual(['gpu01', 'gpu02', 'gpu03', 'gpu04']);
    const report = describeNodeGres(document, 'gpu01', folder);
    expect(report).toContain('| `gpu:t4` | 2 of 3 | `/dev/nvidia[0-1]` | `0-3` | line 1 |');
    expect(report).toContain('| `disk` | 1,024 |');
    expect(describeNodeGres(document, 'gpu02', folder)).toContain('| `gpu:t4` | 2, if found |');
    expect(describeNodeGres(document, 'gpu03', folder)).toMatch(/0 of 2.*gpu03 will be drained/s);
  });
});
