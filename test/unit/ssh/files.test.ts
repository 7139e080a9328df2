import { utimesSync, readdirSync } from 'node:fs';
import { posix, win32 } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { flawOf, misfitOf } from '../../../core/hosts/remote/fitness';
import { listLocalFiles } from '../../../core/hosts/local-files';
import { Places } from '../../../core/hosts/remote/places';
import { SeenFiles } from '../../../core/hosts/remote/seen-files';
import { formatBytes } from '../../../core/text/bytes';
import { tempProject } from '../../lab/fixtures';

describe('places on a host', () => {
  test("turn a Windows client's paths into POSIX paths", () => {
    const places = new Places('C:\\Users\\Zoë\\my work', '/home/z', '~/t', win32);
    const written = ['bin\\solve.sh', '../data/a', 'D:\\sets\\b', '\\\\nas\\share\\c'];
    expect(written.map((path) => places.onHost(path) ?? places.mirrored(places.here(path)))).toEqual([
      'C/Users/Zoë/my work/bin/solve.sh',
      'C/Users/Zoë/data/a',
      'D/sets/b',
      'nas/share/c',
    ]);
    expect(['/scratch/a', '~\\b\\c', '~'].map((path) => places.onHost(path))).toEqual([
      '/scratch/a',
      '/home/z/b/c',
      '/home/z',
    ]);
    expect(places.lasting(places.here('out\\runs'))).toMatch(
      /^\/home\/z\/t\/projects\/my_work-\w{8}\/out\/runs$/,
    );
  });

  test('differ between launches and projects where they must, and nowhere else', () => {
    const [first, second, other] = ['/a/p', '/a/p', '/b/p'].map(
      (folder) => new Places(folder, '/home/z', '/t'),
    );
    expect(first!.snapshot).not.toBe(second!.snapshot);
    expect(first!.lasting('/a/p/out')).toBe(second!.lasting('/a/p/out'));
    expect(first!.lasting('/a/p/out')).not.toBe(other!.lasting('/b/p/out'));
  });

  test("stay the same whatever the drive's case, and when the machine is renamed", () => {
    const state = tempProject();
    vi.stubEnv('XDG_STATE_HOME', state.folder);
    onTestFinished(() => void vi.unstubAllEnvs());
    const placeOf = (folder: string) => new Places(folder, '/home/z', '/t', win32).lasting(folder);
    const today = placeOf('c:\\p');
    expect(placeOf('C:\\p')).toBe(today);
    state.write({ 'trellis/machine': 'earlier-name\n' });
    expect(placeOf('c:\\p')).not.toBe(today);
  });

  test.each([
    ['/w/p', posix],
    ['C:\\w\\p', win32],
  ])('never lead out of the remote folder, from %s', (folder, path) => {
    const places = new Places(folder, '/home/z', '/t', path);
    const parts = fc.array(fc.constantFrom('..', '.', 'p', '..x', '/', '\\', 'D:'), { maxLength: 12 });
    const property = fc.property(parts, (written) => {
      const here = places.here(`./${written.join('')}`);
      expect(`${places.lasting(here)}/`.startsWith(`${places.lasting(folder)}/`)).toBe(true);
      expect(places.mirrored(here).split('/')).not.toContain('..');
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

test.each([
  ['MZ\x90\0', 'x86_64', 'built for Windows'],
  ['\xcf\xfa\xed\xfe', 'x86_64', 'built for macOS'],
  [`\x7fELF\x02\x01${'\0'.repeat(12)}\x3e\0`, 'aarch64', 'built for x86-64'],
  [`\x7fELF\x02\x02${'\0'.repeat(12)}\0\x15`, 'x86_64', 'built for POWER'],
  [`\x7fELF\x01\x01${'\0'.repeat(12)}\x03\0`, 'x86_64', null],
  ['\xef\xbb\xbf#!/bin/sh\n', 'x86_64', 'byte-order mark'],
  ['#!/bin/sh\nprintf "\r\n"', 'x86_64', null],
  ['MZ=1\n', 'x86_64', null],
  ['', 'x86_64', null],
])('a program that begins %j, on %s: %s', (head, processor, expected) => {
  const bytes = Buffer.from(head, 'latin1');
  const misfit = misfitOf(bytes, { system: 'Linux', processor }) ?? flawOf(bytes);
  expect(misfit).toEqual(expected && expect.stringContaining(expected));
});

test('an upload is refused past its limit', async () => {
  const { folder } = tempProject({ a: '', 'b/c': '' });
  expect((await listLocalFiles([folder], 4)).files).toHaveLength(2);
  await expect(listLocalFiles([folder], 3)).rejects.toThrow('more than 3 files');
});

test('copies of seen files are kept by host, the oldest dropped first', async () => {
  const project = tempProject();
  const seen = new SeenFiles(project.folder, 25_000);
  await seen.keep('a', '/log', 'a'.repeat(10_000));
  utimesSync(project.path(readdirSync(project.folder)[0]!), 0, 0);
  for (const host of ['b', 'c']) await seen.keep(host, '/log', host.repeat(10_000));
  const copies = await Promise.all(['a', 'b', 'c'].map((host) => seen.recall(host, '/log')));
  expect(copies.map((copy) => copy?.[0])).toEqual([undefined, 'b', 'c']);
});

test('sizes are written in three digits', () => {
  expect([0, 999, 1000, 15_340, 999_900, 5e9].map(formatBytes)).toEqual([
    '0 B',
    '999 B',
    '1 kB',
    '15.3 kB',
    '1 MB',
    '5 GB',
  ]);
});
