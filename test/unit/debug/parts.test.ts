import { symlinkSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { SourcePaths } from '../../../core/debug/paths';
import { frame, messageReader } from '../../../core/debug/protocol';
import { tempProject } from '../../lab/fixtures';

function pathsOf(adapter: 'debugpy' | 'gdb') {
  const project = tempProject({ 'src/a.py': '' });
  const stage = { host: { name: 'site' }, project: project.folder, roots: ['/home/run', '/home/snapshot'] };
  const paths = new SourcePaths(stage, { adapter, real: { '/home/snapshot': '/gpfs/snapshot' } });
  const here = (path: string) => paths.toEditor({ frames: [{ source: { path } }] }).frames[0]!.source;
  return { project, paths, here };
}

test("frames lead to the workspace from each of the host's folders, and to the host for the rest", () => {
  const { project, paths, here } = pathsOf('debugpy');
  for (const root of ['/home/run', '/gpfs/snapshot'])
    expect(here(`${root}/src/a.py`)).toEqual({ path: project.path('src/a.py') });
  for (const path of ['/home/run/generated.py', '/home/run2/src/a.py']) {
    const source = here(path);
    expect(paths.fileOf(Reflect.get(source, 'sourceReference'))).toBe(path);
    expect(paths.toHost({ source })).toEqual({ source: { path } });
  }
  expect(paths.toEditor({ stackTrace: 'File "/home/run/src/a.py", line 2' }).stackTrace).toContain(
    project.path('src/a.py'),
  );
});

test('a breakpoint is found through a link to the project, and by gdb wherever it was compiled', () => {
  const { project, paths } = pathsOf('debugpy');
  symlinkSync(project.folder, project.path('../link'));
  expect(paths.toHost({ source: { path: project.path('../link/src/a.py') } }).source.path).toBe(
    '/home/run/src/a.py',
  );
  const gdb = pathsOf('gdb');
  expect(gdb.paths.toHost({ source: { path: gdb.project.path('src/a.py') } }).source.path).toBe('src/a.py');
  expect(gdb.here('/scratch/builds/4f2a/src/a.py').path).toBe(gdb.project.path('src/a.py'));
});

test('messages are read however they are cut, and what else is printed is set aside', () => {
  const property = fc.property(
    fc.array(fc.string({ unit: 'grapheme' }), { minLength: 1 }),
    fc.integer({ min: 1, max: 40 }),
    (texts, size) => {
      const sent = texts.map((output) => ({ type: 'event', body: { output } }));
      const bytes = Buffer.concat(sent.flatMap((message) => [Buffer.from('noise\n'), frame(message)]));
      const [got, strays]: [unknown[], string[]] = [[], []];
      const read = messageReader(
        (message) => got.push(message),
        (text) => strays.push(text),
      );
      for (let at = 0; at < bytes.length; at += size) read(bytes.subarray(at, at + size));
      expect([got, strays]).toEqual([sent, sent.map(() => 'noise\n')]);
    },
  );
  fc.assert(property, { seed: 1 });
});
