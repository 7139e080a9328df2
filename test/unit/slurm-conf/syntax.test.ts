import { describe, expect, it } from 'vitest';
import { MAX_INCLUDE_DEPTH } from '../../../server/slurm-conf/limits';
import { Folder, ROOT } from './folder';
import { checkMarked, slurmConf, slurmdbdConf } from './marked';

describe('what Slurm accepts', () => {
  it.each([
    'debuglevel = info\r',
    '\tDebugLevel\t+=\tinfo # note',
    'DebugLevel=in\\fo',
    'DebugLevel=in\\\nfo',
    'DebugLevel= \\ # note\n  info',
    '# a comment does not continue \\\nDebugLevel=info',
    'StoragePass="two words"',
    'StoragePass=a\\#b==',
    'StoragePass=""',
    'CommitDelay=0x10\nTCPTimeout=infinite\nMaxQueryTimeRange=1-2:3:4\nJobPurge=1k',
  ])('%j', (lines) => checkMarked('slurmdbd.conf', slurmdbdConf(lines)));
});

describe('what Slurm refuses, and the fix', () => {
  it.each([
    ['«DbdPort: 7000»', 'error slurm/syntax', 'DbdPort=7000'],
    ['«DbdPort 7000»', 'error slurm/syntax', 'DbdPort=7000'],
    ['«// old»', 'error slurm/syntax Comments start with #', '# old'],
    ['«[database]»', 'error slurm/syntax no sections', '# [database]'],
    ['StoragePass=two «more words»', 'error slurm/syntax double quotes', 'StoragePass="two more words"'],
    ["StoragePass='two «words'»", 'error slurm/syntax', 'StoragePass="two words"'],
    ['PurgeJobAfter=3 «days»', 'error slurm/syntax', 'PurgeJobAfter=3days'],
    ['PrivateData=jobs, «users»', 'error slurm/syntax', 'PrivateData=jobs,users'],
    ['DbdPort=1 «CommitDelay=1»', 'error slurm/extra-pair', 'DbdPort=1\nCommitDelay=1'],
    ['«DbdPort=»\n# end', 'error slurm/missing-value', '# end'],
    ['«DbdProt»=1', 'error slurm/unknown-key Did you mean DbdPort?', 'DbdPort=1'],
    ['«StoragePassword»=x', 'error slurm/unknown-key', 'StoragePass=x'],
    ['«\u00a0»DbdPort=1', 'error slurm/bad-character no-break', ' DbdPort=1'],
    ['DbdPort=1«\u200b»', 'error slurm/bad-character invisible', 'DbdPort=1'],
    ['DebugLevel=«“»info”', 'error slurm/bad-character curly', 'DebugLevel="info"'],
    ['  «Include more.conf»', 'error slurm/syntax first column', 'Include more.conf'],
    ['«Include»=more.conf', 'error slurm/misplaced-key', 'Include more.conf'],
    ['DbdPort=1«\\»\nCommitDelay=1', 'error slurm/syntax backslash', 'DbdPort=1\nCommitDelay=1'],
    ['TrackWCKey=«on»', 'error slurm/invalid-value', 'TrackWCKey=yes'],
    ['CommitDelay=«2min»', 'error slurm/invalid-value', 'CommitDelay=120'],
    ['CommitDelay=«010»', 'warning slurm/doubtful-value it means 8', 'CommitDelay=10'],
    ['DbdPort=1\n«DbdPort»=2', 'warning slurm/duplicate-key', 'DbdPort=2'],
  ])('%j', (lines, problem, fixed) =>
    checkMarked('slurmdbd.conf', slurmdbdConf(lines), { problems: [problem], fixed: slurmdbdConf(fixed) }),
  );

  it('refuses a byte-order mark', () => {
    const [problem] = new Folder({ 'gres.conf': '\ufeff# GPUs\n' }).check('gres.conf');
    expect(problem).toMatchObject({ code: 'slurm/encoding', severity: 'error', line: 1 });
  });

  it('refuses lines that end in a carriage return alone', () =>
    checkMarked('gres.conf', '«#» GPUs\rAutoDetect=nvml\r', {
      problems: ['error slurm/line-endings'],
      fixed: '# GPUs\nAutoDetect=nvml\n',
    }));

  it('marks the line that Slurm names, and the place, in a continued record', () =>
    checkMarked('gres.conf', '«Name»=gpu \\\n  File=/dev/nvidia0 \\\n  «Corse»=0-3\n', {
      problems: ['error slurm/continued-record', 'error slurm/unknown-key'],
    }));

  it('reports every problem of a line and of a file at once', () =>
    checkMarked('slurm.conf', slurmConf('KillWait=«x»', 'NodeName=n1 «Cpu»=1 RealMemory=«2G» State=«OK»'), {
      problems: [
        'error slurm/invalid-value',
        'error slurm/unknown-key',
        'error slurm/invalid-value',
        'error slurm/invalid-value',
      ],
    }));
});

describe('Include', () => {
  it('reads definitions from a file named after the cluster', () =>
    checkMarked('slurm.conf', slurmConf('', 'Include parts/%c.conf'), {
      beside: { 'parts/oak.conf': 'NodeName=n1' },
    }));

  it('finds the copy of an absolute path beside the file', () =>
    checkMarked('slurm.conf', slurmConf('', 'Include /etc/slurm/nodes.conf'), {
      beside: { 'nodes.conf': 'NodeName=n1' },
    }));

  it('claims nothing is missing when an included file is elsewhere', () =>
    checkMarked('slurm.conf', 'Include «/srv/site.conf»\nPartitionName=p Nodes=n1\n', {
      problems: ['warning slurm/include'],
    }));

  it.each(['gone.conf', 'parts/*.conf', 'slurm.conf'])('refuses %s', (path) =>
    checkMarked('slurm.conf', slurmConf(`Include «${path}»`), { problems: ['error slurm/include'] }),
  );

  it('checks an included file as part of the whole, and shows its error at each Include above it', () => {
    const folder = new Folder({
      'slurm.conf': slurmConf('', 'NodeName=n1\nInclude a.conf'),
      'a.conf': 'Include parts/b.conf',
      'parts/b.conf': '# more\nNodeName=n[1-2]',
    });
    expect(folder.check('parts/b.conf')).toMatchObject([
      { code: 'slurm/duplicate-node', line: 2, related: [{ file: `${ROOT}/slurm.conf` }] },
    ]);
    expect(folder.check('slurm.conf')).toMatchObject([
      { code: 'slurm/include', line: 5, related: [{ file: `${ROOT}/parts/b.conf` }] },
    ]);
    folder.write('parts/b.conf', 'NodeName=n2');
    expect(folder.check('slurm.conf')).toEqual([]);
  });

  it('asks no more of a lone fragment than it holds', () =>
    checkMarked('partitions.conf', 'PartitionName=p Nodes=n1\n'));

  it('stops at the depth limit, and at files that multiply', () => {
    const chain = Array.from({ length: 40 }, (_, n) => [`${n}.conf`, `Include ${n + 1}.conf\n`.repeat(5)]);
    const folder = new Folder({ ...Object.fromEntries(chain), 'slurm.conf': slurmConf('Include 0.conf') });
    expect(folder.check(`${MAX_INCLUDE_DEPTH - 1}.conf`)[0]).toMatchObject({ code: 'slurm/limit' });
  });
});
