import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatGres, gpusOf, gresOfTres, parseGresList, parseNodeGres } from '../../../core/slurm/gres';
import { explainReason, isHeld, isStuck } from '../../../core/slurm/reasons';
import {
  formatFromNow,
  formatSlurmDuration,
  formatSpan,
  parseMoment,
  parseSlurmDuration,
} from '../../../core/slurm/time';

describe('GRES lists', () => {
  test.each([
    ['gpu:2', 'gpu', null, 2],
    ['gres:gpu:2', 'gpu', null, 2],
    ['gres/gpu:2', 'gpu', null, 2],
    ['gres/gpu=2', 'gpu', null, 2],
    ['gres/gpu:a100=2', 'gpu', 'a100', 2],
    ['gres:gpu', 'gpu', null, 1],
    ['gres/gpu:a100', 'gpu', 'a100', 1],
    ['gpu:a100:4(S:0-1)', 'gpu', 'a100', 4],
    ['gpu:a100:4(S:0,2)', 'gpu', 'a100', 4],
    ['gpu:(null):3(IDX:0,2-3)', 'gpu', null, 3],
    ['gpu:1g.5gb:7', 'gpu', '1g.5gb', 7],
    ['gpu:1g.5gb', 'gpu', '1g.5gb', 1],
    ['gpu:2080:4', 'gpu', '2080', 4],
    ['bandwidth:lustre:no_consume:4G', 'bandwidth', 'lustre', 4 * 2 ** 30],
    ['bandwidth:lustre(CNT:1024)', 'bandwidth', 'lustre', 1024],
  ])('%s', (text, name, type, count) => {
    expect(parseGresList(text)).toMatchObject([{ name, type, count }]);
  });

  test.each(['', '(null)', 'N/A'])('"%s" is empty', (text) => expect(parseGresList(text)).toEqual([]));

  test('commas inside parentheses do not split', () => {
    expect(parseGresList('gpu:a:3(IDX:0,2-3),gpu:b:0(IDX:N/A),nic:no_consume:1')).toMatchObject([
      { indices: [0, 2, 3], consumable: true },
      { indices: [] },
      { name: 'nic', type: null, consumable: false },
    ]);
  });

  test.each([
    ['cpu=4,gres/gpu=2,gres/gpu:a100=2', 'gpu:a100:2'],
    ['gres/gpu=3,gres/gpu:a100=2', 'gpu:1,gpu:a100:2'],
    ['gres/gpu:a100=2,gres/gpu:v100=1,gres/gpu=3,gres/shard=4', 'gpu:a100:2,gpu:v100:1,shard:4'],
    ['cpu=4,mem=1G', ''],
  ])('typed is never added to untyped: %s', (tres, expected) => {
    expect(formatGres(gresOfTres(tres))).toBe(expected);
  });

  test('no text makes the readers throw or list devices without bound', () => {
    const piece = fc.constantFrom(
      'gpu',
      'shard',
      ':',
      ',',
      '(',
      ')',
      'IDX:',
      '0',
      '4',
      '99999999999',
      '-',
      '/',
      'G',
    );
    const text = fc.array(piece, { maxLength: 16 }).map((pieces) => pieces.join(''));
    const isBounded = (has: string, used: string) => gpusOf(parseNodeGres(has, used)).length <= 4096;
    fc.assert(fc.property(text, text, isBounded), { seed: 1, numRuns: 500 });
  });
});

describe("a node's GPUs", () => {
  const uses = (has: string, used: string) =>
    gpusOf(parseNodeGres(has, used)).map(({ index, type, use }) => `${index} ${type ?? '-'} ${use}`);

  test('keep their real indices across types', () => {
    expect(uses('gpu:a100:2,gpu:v100:2', 'gpu:v100:1(IDX:1),gpu:a100:1(IDX:2)')).toEqual([
      '0 v100 free',
      '1 v100 used',
      '2 a100 used',
      '3 a100 free',
    ]);
  });

  test('of one type on two sockets are one pool', () => {
    expect(parseNodeGres('gpu:h100:2(S:0),gpu:h100:2(S:1)', 'gpu:h100:1(IDX:3)')).toMatchObject([
      { total: 4, used: 1, usedIndices: [3], indices: [0, 1, 2, 3] },
    ]);
  });

  test('match their use when only one list has a type', () => {
    expect(uses('gpu:2', 'gpu:(null):1(IDX:1)')).toEqual(['0 - free', '1 - used']);
    expect(uses('gpu:2', 'gpu:t4:1(IDX:1)')).toEqual(['0 - free', '1 - used']);
    expect(uses('gpu:t4:2', 'gpu:1')).toEqual(['0 t4 used', '1 t4 free']);
  });

  test.each([
    [
      '22.05',
      'shard:v100:1(IDX:1)',
      null,
      [
        { used: 0, total: null },
        { used: null, total: null },
      ],
    ],
    [
      '23.11',
      'shard:v100:3(0/4,3/4)',
      3,
      [
        { used: 0, total: 4 },
        { used: 3, total: 4 },
      ],
    ],
    [
      '26.05',
      'shard:v100:3(-/4,3/4)',
      3,
      [
        { used: null, total: 4 },
        { used: 3, total: 4 },
      ],
    ],
  ])('show only the shards that %s reports', (_, used, count, shards) => {
    const gres = parseNodeGres('gpu:v100:2,shard:v100:8', `gpu:v100:0(IDX:N/A),${used}`);
    expect(gres[1]).toMatchObject({ total: 8, used: count, usedIndices: [1] });
    expect(gpusOf(gres).map((gpu) => gpu.shards)).toEqual(shards);
    expect(gpusOf(gres).map((gpu) => gpu.use)).toEqual(['free', 'shared']);
  });

  test("shards of the second type divide that type's GPUs", () => {
    const used = 'gpu:a:0(IDX:N/A),gpu:b:0(IDX:N/A),shard:b:1(0/2,1/2)';
    expect(uses('gpu:a:1,gpu:b:2,shard:b:4', used)).toEqual(['0 a free', '1 b free', '2 b shared']);
  });
});

describe('times', () => {
  test.each([
    ['5', 300],
    ['5:07', 307],
    ['2:00:01', 7201],
    ['1-2', 93_600],
    ['1-2:03', 93_780],
    ['1-02:03:04', 93_784],
    ['00:01.500', 1.5],
    ['UNLIMITED', Infinity],
    ['Partition_Limit', undefined],
    ['INVALID', undefined],
    ['', undefined],
  ])('"%s" is %s seconds', (text, seconds) => expect(parseSlurmDuration(text)).toBe(seconds));

  test('a duration is read back as it was printed', () => {
    const roundTrips = (seconds: number) => parseSlurmDuration(formatSlurmDuration(seconds)) === seconds;
    fc.assert(fc.property(fc.nat(40_000_000), roundTrips), { seed: 1 });
  });

  test('are written for people', () => {
    expect([0, 45, 245, 7200, 7230, 97_200].map(formatSpan)).toEqual([
      '0s',
      '45s',
      '4m 5s',
      '2h',
      '2h',
      '1d 3h',
    ]);
    expect([formatFromNow(7_500_000, 0), formatFromNow(0, 180_000)]).toEqual(['in 2h 5m', '3m ago']);
    expect(['17', 'N/A', 'Unknown', 'None'].map(parseMoment)).toEqual([17_000, null, null, null]);
  });
});

describe('reasons', () => {
  test.each([
    ['Priority', 'waiting behind jobs of higher priority', false],
    ['ReqNodeNotAvail, Reserved for maintenance', 'would not end before planned maintenance', false],
    ['ReqNodeNotAvail, UnavailableNodes:n[1-2]', 'waiting for nodes that are out of service: n[1-2]', false],
    ['AssocGrpGRES', "the account's limit on GPUs or other GRES is reached", false],
    ['AssocGrpCPUMinutesLimit', "the account's limit on minutes of CPUs is reached", false],
    ['AssocMaxJobsLimit', "the account's limit on running jobs is reached", false],
    ['QOSMaxJobsPerUserLimit', "the QOS's limit on running jobs for one user is reached", false],
    ['QOSMaxWallDurationPerJobLimit', "it asks for more than the QOS's limit on run time for one job", true],
    ['QOSMinGRES', "it asks for less than the QOS's minimum of GPUs or other GRES", true],
    ['PartitionTimeLimit', "its time limit is above the partition's", true],
    ['SomethingNew', 'SomethingNew', false],
    ['constructor', 'constructor', false],
  ])('%s', (reason, words, stuck) => {
    expect([explainReason(reason), isStuck(reason)]).toEqual([words, stuck]);
  });

  test('holds are known in all their spellings', () => {
    const held = ['JobHeldUser', 'JobHeldAdmin', 'job requeued in held state', 'launch failed requeued held'];
    expect([...held, 'Priority', null].filter(isHeld)).toEqual(held);
  });
});
