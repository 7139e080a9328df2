import { describe, expect, it } from 'vitest';
import type { Completion, Hover, Link, Place } from '../../../server/language';
import { applyEdits, Folder, ROOT } from './folder';
import { gpuCluster, slurmConf } from './marked';

/** Opens a text in which `¦` is the cursor. */
function at(name: string, marked: string, release?: string) {
  const folder = new Folder(
    { ...gpuCluster('gpu:a100:2'), 'more.conf': '', [name]: marked.replace('¦', '') },
    release,
  );
  const { document, language } = folder.open(name);
  const offset = marked.indexOf('¦');
  return {
    document,
    completions: () => language.complete?.(document, offset, folder) as Completion[],
    hover: () => (language.hover?.(document, offset, folder) as Hover | undefined)?.markdown,
    definition: () => language.definition?.(document, offset, folder) as Place[],
    links: () => language.links?.(document, folder) as Link[],
    outline: () => language.outline?.(document),
    folds: () => language.foldingRanges?.(document).map(({ start, end }) => document.text.slice(start, end)),
  };
}

describe('completion', () => {
  it.each([
    ['gres.conf', 'No¦', 'NodeName', 'NodeName='],
    ['gres.conf', 'Name=gpu Fi¦', 'File', 'Name=gpu File='],
    ['gres.conf', 'Name=gpu F¦le=/dev/x', 'File', 'Name=gpu File=/dev/x'],
    ['gres.conf', 'Name=gpu \\\n  ¦', 'Cores', 'Name=gpu \\\n  Cores='],
    ['gres.conf', 'Name=gpu \\ # note\r\n  Co¦\r\n', 'Cores', 'Name=gpu \\ # note\r\n  Cores=\r\n'],
    ['gres.conf', 'Name=gpu\n¦', 'NodeName', 'Name=gpu\nNodeName='],
    ['gres.conf', 'Name=¦', 'disk', 'Name=disk'],
    ['gres.conf', 'NodeName=g¦ Name=gpu', 'gpu[01-04]', 'NodeName=gpu[01-04] Name=gpu'],
    ['gres.conf', 'Name=gpu Type=¦ File=/dev/x', 'a100', 'Name=gpu Type=a100 File=/dev/x'],
    ['gres.conf', 'Name=gpu Flags=CountOnly,am¦', 'amd_gpu_env', 'Name=gpu Flags=CountOnly,amd_gpu_env'],
    ['slurmdbd.conf', 'ArchiveJobs = ¦', 'yes', 'ArchiveJobs = yes'],
    ['slurm.conf', 'SelectType=select/c¦', 'select/cons_tres', 'SelectType=select/cons_tres'],
    [
      'slurm.conf',
      'NodeName=a Gres=gpu:t4:1\nNodeName=b Gres=g¦',
      'gpu:t4',
      'NodeName=a Gres=gpu:t4:1\nNodeName=b Gres=gpu:t4',
    ],
    ['slurm.conf', 'DebugFlags="G¦"', 'Gres', 'DebugFlags="Gres"'],
    ['slurm.conf', 'NodeSet=s\nPartitionName=p Nodes=¦', 's', 'NodeSet=s\nPartitionName=p Nodes=s'],
  ])('in %s, %j offers %s', (name, marked, label, expected) => {
    const { document, completions } = at(name, marked);
    const item = completions().find((candidate) => candidate.label === label);
    expect(item && applyEdits(document.text, [{ span: item.span, text: item.snippet ?? label }])).toBe(
      expected,
    );
  });

  it.each([
    ['gres.conf', '# ¦', 'Name'],
    ['gres.conf', 'Name=gpu File=/dev/x ¦', 'File'],
    ['gres.conf', 'AutoDetect=nvml ¦', 'Name'],
    ['gres.conf', 'AutoDetect=¦', 'nvidia'],
    ['slurm.conf', 'KillWait=1\n¦', 'KillWait'],
    ['slurm.conf', '¦', 'FastSchedule'],
    ['slurm.conf', '¦', 'HashPlugin'],
  ])('in %s on 22.05, %j does not offer %s', (name, marked, label) => {
    expect(
      at(name, marked)
        .completions()
        .map((item) => item.label),
    ).not.toContain(label);
  });

  it("offers the types that the line's own nodes have", () => {
    const folder = new Folder({
      'slurm.conf': slurmConf('GresTypes=gpu', 'NodeName=a Gres=gpu:t4:1\nNodeName=b Gres=gpu:l4:1'),
      'gres.conf': 'NodeName=b Name=gpu Type=',
    });
    const { document, language } = folder.open('gres.conf');
    expect(language.complete?.(document, document.text.length, folder)).toMatchObject([{ label: 'l4' }]);
  });
});

describe('hover', () => {
  it.each([
    ['slurm.conf', 'Kill¦Wait=1', /SIGTERM.*whole number of seconds.*Default: `30`.*21\.08 to 26\.05/s],
    ['slurm.conf', 'PartitionName=p Sta¦te=UP', /partition.*`INACTIVE`/s],
    ['slurm.conf', 'Power¦Plugin=x', /defunct from 24\.05/],
    ['slurm.conf', 'NodeName=n1 RealMemory=15¦36', /1\.5 GiB/],
    ['slurm.conf', 'NodeName=n1 Gres=gpu:a:2,b¦w:1K', /2 × `gpu:a`\n- 1,024 × `bw`/],
    ['gres.conf', 'NodeName=g¦[08-10]', /3 nodes.*`g08` `g09` `g10`$/s],
    ['gres.conf', 'NodeName=r[1-9999]n¦[1-9999]', /99,980,001 nodes.*`r1n64` and 99,979,937 more/s],
    ['gres.conf', 'Name=gpu File=/dev/n¦[0,2]', /2 devices.*`\/dev\/n0` `\/dev\/n2`/s],
    ['gres.conf', 'Name=disk Count=4¦G', /^4,294,967,296$/],
    ['gres.conf', 'Name=gpu Cores=0-3,¦2-7', /^8 cores$/],
    ['slurm.conf', 'PartitionName=p MaxTime=30:¦00', /^30m$/],
    ['slurmdbd.conf', 'PurgeJobAfter=1¦2', /^12 months$/],
    ['slurmdbd.conf', 'PurgeJobAfter=1¦D', /^1 day$/],
    ['gres.conf', 'AutoDetect=nvi¦dia', /24\.11 to 26\.05/],
    ['gres.conf', 'NodeName=a`<b>¦', /`` a`<b> ``/],
  ])('in %s on %j', (name, marked, expected) => expect(at(name, marked).hover()).toMatch(expected));
});

describe('navigation', () => {
  it('outlines records with their keys', () => {
    expect(
      at('gres.conf', 'AutoDetect=off\nNodeName=a Name=gpu Type=t4\nInclude more.conf').outline(),
    ).toMatchObject([
      { name: 'AutoDetect', detail: 'off' },
      { name: 'NodeName=a', detail: 'gpu t4', children: [{ name: 'Name' }, { name: 'Type' }] },
      { name: 'Include more.conf' },
    ]);
  });

  it('folds comments, runs of records and continued lines', () => {
    const text = '# a\n# b\nName=x\nName=y\n\nName=z \\\n  Count=1\n';
    expect(at('gres.conf', text).folds()).toEqual(['Name=x\nName=y', 'Name=z \\\n  Count=1', '# a\n# b']);
  });

  it('goes from a node in gres.conf to its definition', () => {
    const start = gpuCluster('')['slurm.conf']?.indexOf('NodeName');
    expect(at('gres.conf', 'NodeName=gpu0¦2').definition()).toMatchObject([
      { path: `${ROOT}/slurm.conf`, span: { start } },
    ]);
  });

  it('links an included file', () => {
    expect(at('slurm.conf', slurmConf('Include more.conf')).links()).toMatchObject([
      { target: `${ROOT}/more.conf` },
    ]);
  });
});
