import fc from 'fast-check';
import { parse } from 'smol-toml';
import { expect, test } from 'vitest';
import { parseToml } from '../../../core/gourd/toml/document';
import { plainValueOf, type TomlNode } from '../../../core/gourd/toml/tree';
import type { Span } from '../../../core/text/problem';
import { gourdLanguage as gourd } from '../../../server/gourd/language';
import { useProject } from '../../lab/fixtures';
import { documentIn, FILES, LIMITS, MINIMAL, SLURM, workspaceWith } from './fixture';

const project = useProject(FILES);
const runs = (count: number) => ({
  seed: 20_260_101,
  numRuns: count * Number(process.env.TRELLIS_FUZZ ?? 1),
});

const space = fc.constantFrom('', ' ', '\t ');
const gap = fc.constantFrom('', ' ', '\n', ' # a "comment" [\r\n  ');
const key = fc
  .array(fc.constantFrom('a', 'b', 'c-1', '2', 'true', '"a"', "'b.c'", '"\\u0064 #"', '""', '__proto__'), {
    minLength: 1,
    maxLength: 3,
  })
  .chain((parts) => space.map((around) => parts.join(`${around}.${around}`)));
const scalar = fc.oneof(
  fc.constantFrom(
    '1',
    '-0',
    '+1_000',
    '0xFF',
    '1e3',
    'inf',
    'true',
    '9007199254740993',
    '07:32:00',
    '1979-05-27 07:32:00Z',
  ),
  fc.constantFrom(
    "'c:\\'",
    '"""a\\\n  b\r\n[x]"""""',
    "'''\nk = 'v'''''",
    '"\\"#]"',
    '""',
    '""""""',
    '"“a”"',
  ),
  fc.string({ unit: 'grapheme', maxLength: 5 }).map((text) => JSON.stringify(text)),
);
const joined = (member: fc.Arbitrary<string>) =>
  fc
    .tuple(fc.array(member, { maxLength: 3 }), gap, fc.boolean())
    .map(
      ([members, between, trailing]) =>
        between +
        members.join(`${between},${between}`) +
        (trailing && members.length > 0 ? ',' : '') +
        between,
    );
const { pair } = fc.letrec<{ value: string; pair: string }>((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    scalar,
    joined(tie('value')).map((items) => `[${items}]`),
    joined(tie('pair')).map((pairs) => `{${pairs}}`),
  ),
  pair: fc
    .tuple(key, space, tie('value'))
    .map(([name, around, value]) => `${name}${around}=${around}${value}`),
}));
const toml = fc
  .array(
    fc.tuple(
      fc.oneof(
        pair,
        key.map((name) => `[${name}]`),
        key.map((name) => `[[ ${name} ]]`),
      ),
      gap,
    ),
    { maxLength: 6 },
  )
  .map((lines) => lines.map((line) => line.join('')).join('\n'));

const FULL = `repeat = 2\n${MINIMAL}${SLURM}begin = "now+1hour"\nadditional_args = ["--qos=long"]\n${LIMITS}
[programs.q]\nfetch = { url = "https://example.org/q", store = "q" }\nnext = ["p"]\nafterscript = 'run.sh'
[input.j]\nglob = "data/*"\narguments = ["subparam|s.a", "path|data/a*"]\n[parameter.s.sub.a]\nvalues = ["1"]\n[label.l]\nregex = 'a+'
[program.c]\ncommand = "sh run.sh \\"{n}\\" $(a {s.a}) <<'E'"\nenv = { A = "{n}" }\ncheckpoint = { before = "1s" }
[program.d]\ncommand = ["x", "{results}"]\nafter = ["c"]\nresource_limits = { gpus = "a:1", memory = "1G" }
[parameter.n]\nfrom = 0.1\nto = 3\nstep = 0.5\n[metric.m]\nregex = '(a)'\n`;
const debris = fc.constantFrom(...'[]{}"\'=,.#\\\n\r |“\u00a0\0é1', '', '"""', '[[', 'constructor', '\ud800');

function damaged(texts: fc.Arbitrary<string>): fc.Arbitrary<string> {
  const cuts = fc.array(fc.tuple(fc.nat(), fc.nat(12), debris), { minLength: 1, maxLength: 4 });
  return fc.tuple(texts, cuts).map(([whole, edits]) =>
    edits.reduce((text, [place, length, inserted]) => {
      const start = place % (text.length + 1);
      return text.slice(0, start) + inserted + text.slice(start + length);
    }, whole),
  );
}

const comparable = (value: unknown) =>
  JSON.stringify(value, (_, item: unknown) =>
    /bigint|number/.test(typeof item)
      ? `#${String(item)}`
      : typeof item === 'string'
        ? item.replaceAll('\r\n', '\n')
        : item,
  );

function valueOf(text: string): Record<string, unknown> | undefined {
  try {
    return parse(text, { integersAsBigInt: 'asNeeded' });
  } catch {
    return undefined;
  }
}

function expectSpansToHoldValues(text: string, node: TomlNode): void {
  if (node.syntax)
    expect(comparable(valueOf(`v = ${text.slice(node.span.start, node.span.end)}`)?.v)).toBe(
      comparable(plainValueOf(node)),
    );
  for (const { start, end } of node.keySpans)
    expect(Object.keys(valueOf(`${text.slice(start, end)} = 1`) ?? {})).toEqual([node.name]);
  for (const child of node.children?.values() ?? node.items ?? []) expectSpansToHoldValues(text, child);
}

test('the scanner agrees with smol-toml on what is valid, on the values and on their places', () => {
  let valid = 0;
  const agrees = (text: string) => {
    const [document, expected] = [parseToml(text), valueOf(text)];
    expect(document.problems.length === 0).toBe(expected !== undefined);
    if (!expected) return;
    valid++;
    expect(comparable(plainValueOf(document.root))).toBe(comparable(expected));
    expectSpansToHoldValues(text, document.root);
  };
  fc.assert(fc.property(fc.oneof(toml, damaged(toml)), agrees), runs(1000));
  expect(valid).toBeGreaterThan(200);
});

test('no text makes a feature fail, or point outside the text', async () => {
  const workspace = workspaceWith({ strict: true, remote: true });
  const texts = fc.oneof(
    { weight: 6, arbitrary: damaged(fc.constant(FULL)) },
    toml,
    fc.string({ unit: debris }),
  );
  const survives = async (text: string, place: number) => {
    const [document, offset] = [documentIn(project, text), place % (text.length + 1)];
    const problems = await gourd.check(document, workspace);
    const completions = await gourd.complete(document, offset, workspace);
    const hover = await gourd.hover(document, offset, workspace);
    const spans: Span[] = [
      ...[...problems, ...completions, ...(hover ? [hover] : []), ...gourd.outline(document)].map(
        ({ span }) => span,
      ),
      ...[...gourd.links(document, workspace), ...gourd.references(document, offset, workspace)].map(
        ({ span }) => span,
      ),
      ...problems.flatMap(({ fixes = [] }) => fixes.flatMap(({ edits }) => edits.map(({ span }) => span))),
      ...(await gourd.inlayHints(document, workspace)).map((hint) => ({
        start: hint.offset,
        end: hint.offset,
      })),
      ...gourd.foldingRanges(document),
    ];
    expect(spans.filter(({ start, end }) => !(start >= 0 && start <= end && end <= text.length))).toEqual([]);
    expect(completions.filter(({ span }) => span.start > offset || span.end < offset)).toEqual([]);
    if (!valueOf(text)) expect(problems.map(({ severity }) => severity)).toContain('error');
  };
  await fc.assert(fc.asyncProperty(texts, fc.nat(), survives), runs(400));
});

// At this length a quadratic step takes minutes, and the test times out.
test.each([' ', '"', '\\', 'a', '1', '1,', '[],', 'a\n', '[a]\n', '\r', '“', '#', '.'].map((unit) => [unit]))(
  'a long stretch of %j ends',
  async (unit) => {
    const stretch = unit.repeat(100_000 / unit.length);
    for (const text of [
      `${stretch}!`,
      `[input.i]\narguments = [${stretch}!`,
      `[resource_limits]\ntime_limit = '${stretch}!'`,
    ]) {
      expect(await gourd.check(documentIn(project, text), workspaceWith())).not.toEqual([]);
    }
  },
);
