import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  compressHostlist,
  countHosts,
  expandHostlist,
  firstHosts,
  HostlistError,
  hostlistIncludes,
  sortHosts,
  tryParseHostlist,
} from '../../../core/slurm/hostlist';
import { nearestRelease, parseRelease } from '../../../core/slurm/releases';

describe('hostlists', () => {
  it.each([
    ['a[08-10,3],b c', 'a08 a09 a10 a3 b c'],
    ['r[1-2]n[1-2]', 'r1n1 r1n2 r2n1 r2n2'],
    ['a[1-002]', 'a1 a2'],
    ['a[1-2]-ib', 'a1-ib a2-ib'],
  ])('expands %s', (text, names) => expect(expandHostlist(text).join(' ')).toBe(names));

  it.each(['a[', 'a]', 'a[]', 'a[2-1]', 'a[1,]', 'a[x]', 'a[0-65536]'])('refuses %s', (text) =>
    expect(tryParseHostlist(text)).toBeInstanceOf(HostlistError),
  );

  it('counts, samples and searches a list that is too large to expand', () => {
    const huge = 'a[1-50000]b[1-50000]c[001-400]';
    expect(countHosts(huge)).toBe(1e12);
    expect(firstHosts(huge, 2)).toEqual(['a1b1c001', 'a1b1c002']);
    expect(['a7b50000c040', 'a7b50000c40'].map((name) => hostlistIncludes(huge, name))).toEqual([
      true,
      false,
    ]);
    expect(() => expandHostlist(huge)).toThrow(/more than 1,000,000 names/);
  });

  it('sorts naturally', () => {
    expect(compressHostlist(sortHosts(['r10n1', 'n10', 'n9', 'r2n1', 'n9', 'n']))).toBe(
      'n,n[9-10],r2n1,r10n1',
    );
  });

  it('gets back the names that it compressed, and finds just those', () => {
    const name = fc.stringMatching(/^[ab]\d?[ab]?[019]{0,3}$/);
    const property = fc.property(fc.array(name), name, (names, other) => {
      const list = compressHostlist(names);
      expect(expandHostlist(list)).toEqual(names);
      expect(hostlistIncludes(list, other)).toBe(names.includes(other));
    });
    fc.assert(property, { seed: 4, numRuns: 300 });
  });

  it('counts what it expands, for any text', () => {
    const property = fc.property(fc.string({ unit: fc.constantFrom(...'a01[]-, ', '[1-3]') }), (text) => {
      const list = tryParseHostlist(text);
      if (!(list instanceof HostlistError))
        expect(firstHosts(list, 500)).toHaveLength(Math.min(500, countHosts(list)));
    });
    fc.assert(property, { seed: 4, numRuns: 500 });
  });
});

describe('releases', () => {
  it('are read from what Slurm prints', () => {
    expect(['slurm-wlm 22.05.8', 'slurm 25.11.0-0rc1', 'none'].map(parseRelease)).toEqual([
      '22.05',
      '25.11',
      undefined,
    ]);
  });

  it('fall back to the nearest that is known', () => {
    expect(['20.11.9', '24.05.1', '27.05', 'auto'].map(nearestRelease)).toEqual([
      '21.08',
      '24.05',
      '26.05',
      '26.05',
    ]);
  });
});
