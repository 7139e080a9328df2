import { chmodSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Disk } from '../../../server/disk';
import { tempProject } from '../../lab/fixtures';
import { Folder } from './folder';
import { checkMarked, slurmConf, slurmdbdConf } from './marked';

const { language } = new Folder({ 'slurmdbd.conf': '' }).open('slurmdbd.conf');

describe('slurmdbd.conf', () => {
  it('accepts every spelling of an age', () =>
    checkMarked(
      'slurmdbd.conf',
      slurmdbdConf('PurgeJobAfter=12\nPurgeStepAfter=3D\nPurgeTXNAfter=1month\nArchiveJobs=1'),
    ));

  it.each([
    ['PurgeJobAfter=«2years»', 'error slurm/invalid-value', 'PurgeJobAfter=24months'],
    ['PurgeJobAfter=«never»', 'error slurm/invalid-value'],
    ['«ArchiveSteps»=yes\nPurgeJobAfter=1', 'warning slurmdbd/archive-without-purge PurgeStepAfter'],
    ['AuthType=«auth/none»', 'warning slurm/no-authentication'],
    ['StoragePass=ab«#»cd', 'warning slurm/cut-password', 'StoragePass=ab\\#cd'],
    ['DbdPort=«65536»', 'error slurm/invalid-value'],
  ])('%j', (lines, problem, fixed?: string) =>
    checkMarked('slurmdbd.conf', slurmdbdConf(lines), {
      problems: [problem],
      fixed: fixed && slurmdbdConf(fixed),
    }),
  );

  it('needs StorageType, and only wants DbdHost', () => {
    checkMarked('slurmdbd.conf', '«DbdHost»=db\n', {
      problems: ['error slurm/missing-key'],
      fixed: 'StorageType=accounting_storage/mysql\nDbdHost=db\n',
    });
    checkMarked('slurmdbd.conf', '«StorageType»=accounting_storage/mysql', {
      problems: ['warning slurm/missing-key'],
    });
  });

  it("compares its port with slurm.conf's", () => {
    const beside = { 'slurm.conf': slurmConf('AccountingStorageType=accounting_storage/slurmdbd') };
    checkMarked('slurmdbd.conf', slurmdbdConf('DbdPort=6819'), { beside });
    checkMarked('slurmdbd.conf', slurmdbdConf('DbdPort=«7031»'), {
      beside,
      problems: ['warning slurmdbd/port-mismatch'],
      fixed: slurmdbdConf('DbdPort=6819'),
    });
  });

  it.each([
    [0o600, []],
    [0o644, [{ code: 'slurmdbd/permissions', severity: 'warning' }]],
  ])('looks at the mode %d', async (mode, expected) => {
    const path = tempProject({ 'slurmdbd.conf': slurmdbdConf('StoragePass=x') }).path('slurmdbd.conf');
    chmodSync(path, mode);
    expect(await language.check(new Disk().read(path)!, new Folder({}))).toMatchObject(expected);
  });

  it.each(['slurmdbd.conf.example', 'examples/slurmdbd.conf', 'checkout/etc/slurmdbd.conf'])(
    'does not mind the mode of %s',
    async (name) => {
      const path = tempProject({ [name]: slurmdbdConf('StoragePass=x'), 'checkout/.git/HEAD': '' }).path(
        name,
      );
      chmodSync(path, 0o644);
      expect(await language.check(new Disk().read(path)!, new Folder({}))).toEqual([]);
    },
  );

  it.each([
    'StoragePass=hunter2',
    'StoragePass=my hunter2',
    'StoragePass=my hunter2=1',
    'StoragePass: hunter2',
    'StoragePassword=hunter2',
    'StoragePass=\nhunter2',
    'StoragePass=\nhunter2=x',
    'StoragePass=hunter2\nStoragePass=hunter2\u00a0',
    'DbdPort=1\\\nStoragePass=hunter2',
    'DebugLevel= StoragePass=hunter2',
    'DebugFlags=Gres\\\nStoragePass=a,hunter2',
    'StorageUser=me\\\nStoragePass=hunter2',
    'Include x\\\nStoragePass=hunter2',
  ])('never shows the password of %j', (lines) => {
    const folder = new Folder({ 'slurmdbd.conf': slurmdbdConf(lines) });
    const { document } = folder.open('slurmdbd.conf');
    const offsets = Array.from(document.text, (_, offset) => offset);
    const shown = [
      language.check(document, folder),
      language.outline?.(document),
      offsets.map((at) => [
        language.hover?.(document, at, folder),
        language.complete?.(document, at, folder),
      ]),
    ];
    expect(JSON.stringify(shown).includes('hunter2')).toBe(false);
  });
});
