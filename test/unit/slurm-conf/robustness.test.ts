import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { stringify } from 'yaml';
import { RELEASES } from '../../../core/slurm/releases';
import { describeNodeGres, gresNodes } from '../../../server/slurm-conf/gres/node-report';
import { CGROUP_CONF } from '../../../server/slurm-conf/keys/cgroup';
import { GRES_CONF } from '../../../server/slurm-conf/keys/gres';
import { SLURM_CONF } from '../../../server/slurm-conf/keys/slurm';
import { SLURMDBD_CONF } from '../../../server/slurm-conf/keys/slurmdbd';
import type { Format, Key, KeyTable } from '../../../server/slurm-conf/keys/table';
import { TOPOLOGY_CONF, TOPOLOGY_YAML } from '../../../server/slurm-conf/keys/topology';
import {
  MAX_ITEMS,
  MAX_LINE_FAULTS,
  MAX_LINE_LENGTH,
  MAX_PROBLEMS,
  MAX_STATEMENTS,
} from '../../../server/slurm-conf/limits';
import { Folder } from './folder';
import { gpuCluster } from './marked';

const PIECES = [
  ...'=,:#\\"[]()-0 \t\n\r\u00a0\ufeff😀',
  ...'gpu shard mps gpu:a:2 gpu[01-04] /dev/n[0-3] n[0-65535] DEFAULT ALL 4 -1 99999999999999999999 4G'.split(
    ' ',
  ),
  ...['nvml', 'Include ', 'gres.conf', '%c', ' \\\n', 'constructor', '__proto__'],
  ...['{{ a }}', '{{', '{% if a %}', '{% endif %}', '<% end %>', '${A}', '# trellis: node '],
];
const junk = fc
  .array(fc.oneof(fc.constantFrom(...PIECES), fc.string({ unit: 'binary', maxLength: 2 })), { maxLength: 3 })
  .map((parts) => parts.join(''));

function textOf({ keys }: Format): fc.Arbitrary<string> {
  const pair = (names: string[]) => fc.tuple(fc.constantFrom(...names), junk).map((parts) => parts.join('='));
  const records = [...keys.values()].flatMap(({ name, fields }) =>
    fields
      ? [
          fc
            .tuple(pair([name]), fc.array(pair([...fields.keys()]), { maxLength: 4 }))
            .map((line) => line.flat().join(' ')),
        ]
      : [],
  );
  return fc.array(fc.oneof(junk, pair([...keys.keys()]), ...records)).map((lines) => lines.join('\n'));
}

function yamlText(): fc.Arbitrary<string> {
  const entry = ({ name, fields }: Key): fc.Arbitrary<unknown> =>
    fc
      .oneof(junk, ...(fields ? [mapping(fields), fc.array(mapping(fields), { maxLength: 3 })] : []))
      .map((value) => [name, value]);
  const mapping = (keys: KeyTable) =>
    fc
      .array(fc.oneof(...[...keys.values()].map(entry)), { maxLength: 4 })
      .map((all) => Object.fromEntries(all as [string, unknown][]));
  return fc
    .tuple(fc.array(mapping(TOPOLOGY_YAML.keys), { maxLength: 3 }), fc.oneof(fc.constant(''), junk))
    .map(([topologies, tail]) => stringify(topologies) + tail);
}

describe('any text', () => {
  const formats = [GRES_CONF, SLURM_CONF, SLURMDBD_CONF, CGROUP_CONF, TOPOLOGY_CONF, TOPOLOGY_YAML];

  it.each(formats)('is served as $fileName, with spans inside it and codes that are declared', (format) => {
    const name = format.fileName;
    const property = fc.property(
      format === TOPOLOGY_YAML ? yamlText() : textOf(format),
      fc.constantFrom(...RELEASES),
      fc.nat(),
      (typed, release, seed) => {
        const folder = new Folder(
          { ...gpuCluster('gpu:2,shard:4'), 'gres.conf': 'Name=gpu File=/dev/x', [name]: typed },
          release,
        );
        const { document, language } = folder.open(name);
        const offset = seed % (document.text.length + 1);
        const problems = folder.check(name);
        const spans = [
          ...problems.flatMap(({ span, fixes = [] }) => [
            span,
            ...fixes.flatMap(({ edits }) => edits.map((edit) => edit.span)),
          ]),
          ...(language.outline?.(document).flatMap(({ span, nameSpan }) => [span, nameSpan]) ?? []),
          ...(language.format?.(document).map(({ span }) => span) ?? []),
          ...(language.foldingRanges?.(document) ?? []),
        ];
        expect(
          spans.filter(({ start, end }) => !(0 <= start && start <= end && end <= document.text.length)),
        ).toEqual([]);
        expect(problems.filter(({ code }) => !language.rules.some((rule) => rule.code === code))).toEqual([]);
        void [language.complete, language.hover, language.definition, language.prepareRename].map((feature) =>
          feature?.(document, offset, folder),
        );
        describeNodeGres(document, gresNodes(document, folder)[0] ?? 'gpu01', folder);
      },
    );
    fc.assert(property, { seed: 4, numRuns: Number(process.env.TRELLIS_FUZZ_RUNS ?? 150) });
  });
});

describe('text made to be slow', () => {
  it.each([
    ['huge hostlists', 'NodeName=a[0-65535]b[0-65535]c[0-65535] Name=gpu\n'.repeat(50), 'slurm/limit'],
    ['long names', `NodeName=${'a'.repeat(100_000)}[0-65535] Name=gpu`, 'slurm/limit'],
    ['endless continuation', `Name=disk ${'x \\\n'.repeat(30_000)}`, 'slurm/syntax'],
    ['endless pairs', `Name=disk ${'Type=a x '.repeat(30_000)}`, 'slurm/syntax'],
    ['endless faults', 'what\n'.repeat(5 * MAX_PROBLEMS), 'slurm/limit'],
  ])('%s', (_, text, code) => {
    const problems = new Folder({ 'gres.conf': text }).check('gres.conf');
    expect(problems.map((problem) => problem.code)).toContain(code);
    expect(problems.length).toBeLessThanOrEqual(MAX_PROBLEMS + 1);
  });
});

describe('a topology made to be slow', () => {
  const chain = Array.from(
    { length: 20_000 },
    (_, index) => `SwitchName=s${index} Switches=s${(index + 1) % 20_000}\n`,
  );

  it.each([
    ['topology.conf', chain.join(''), 'topology/loop'],
    ['topology.conf', 'SwitchName=s Nodes=a[0-65535]b[0-65535]', 'slurm/limit'],
    ['topology.yaml', '['.repeat(100_000), 'slurm/limit'],
    ['topology.yaml', '- '.repeat(100_000), 'slurm/limit'],
  ])('%s, case %#', (name, text, code) =>
    expect(new Folder({ [name]: text }).check(name).map((problem) => problem.code)).toContain(code),
  );
});

describe('past a limit', () => {
  const numbered = (count: number, line: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => line(index)).join('\n');

  it.each([
    ['more than 200,000 lines', 'x\n'.repeat(MAX_STATEMENTS + 1)],
    ['a line of more than', `Name=${'a\\\n'.repeat(MAX_LINE_LENGTH)}`],
    ['keys and list items', `Name=${','.repeat(MAX_ITEMS / 4)}\n`.repeat(4)],
  ])('a file is refused whole: %s', (reason, text) => {
    expect(new Folder({ 'gres.conf': text }).check('gres.conf')).toMatchObject([
      { code: 'slurm/limit', severity: 'error', message: expect.stringContaining(reason) },
    ]);
  });

  it.each([
    ['Checking stops here', 'what\n'.repeat(MAX_LINE_FAULTS + 1)],
    ['follows Include up to', numbered(2000, (index) => `Include ${index}.conf`)],
    ['not every node is checked', 'Name=gpu File=/dev/x[0-65535]\n'.repeat(100)],
    ['not every node is checked', numbered(7000, (index) => `Name=gpu File=/dev/x${index}`)],
  ])('it is said once: %s', (reason, text) => {
    const problems = new Folder({ 'gres.conf': text }).check('gres.conf');
    expect(problems.filter(({ message }) => message.includes(reason))).toHaveLength(1);
  });
});
