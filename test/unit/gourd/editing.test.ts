import { describe, expect, test } from 'vitest';
import { gourdLanguage as gourd } from '../../../server/gourd/language';
import type { OutlineItem } from '../../../server/language';
import { snippetAsText } from '../../../server/lsp/snippet';
import { useProject } from '../../lab/fixtures';
import {
  applyEdits,
  documentIn,
  FILES,
  FOLDERS,
  mark,
  MINIMAL,
  PROGRAM,
  SIX_LINES,
  unmark,
  workspaceWith,
} from './fixture';

const project = useProject({ ...FILES, 'odd/a "$1".txt': '', '.hidden': '' });
const workspace = workspaceWith();
const PARAMETERS = '[parameter.n]\nvalues = ["1", "`[x](y)"]\n[parameter.s.sub.a]\nvalues = ["1"]\n';

function at(marked: string) {
  const { text, offset } = unmark(marked);
  return [documentIn(project, text), offset] as const;
}

describe('completion', () => {
  test.each([
    [
      '[program.q]\nbinary = "x"\n‸',
      'arguments afterscript next after env setup workdir success_codes checkpoint grace resource_limits',
    ],
    [
      '[programs.q.resource_limits]\ncpu_limit = 1\nt‸',
      'time_limit mem_per_cpu gres memory mem_per_gpu gpus cpus_per_gpu nodes tasks partition qos constraint exclude',
    ],
    [
      '[program.q]\narguments = ["a"\nresource_limits.‸',
      'time_limit cpus mem_per_cpu gres memory mem_per_gpu gpus cpus_per_gpu nodes tasks partition qos constraint exclude',
    ],
    ['[input.j]\nfetch = { url = "x", ‸ }', 'store'],
    ['[‸', 'program input parameter label metric slurm resource_limits local links env'],
    ['[[‸', ''],
    ['[program.‸]', 'p'],
    ['[program.p.‸]', 'fetch git checkpoint resource_limits env'],
    ['[label.l]\nrerun_by_default = ‸', 'true false'],
    ['[program.q]\nnext = [\n  "‸",\n]', 'p'],
    ['[program.q]\nnext = ["p", "‸"]', ''],
    [`${PARAMETERS}[input.j]\narguments = ["param|‸`, 'param|n subparam|s.a path|'],
    ['[input.j]\narguments = ["a",‸]', ''],
    ['[input.j]\nfile = "‸"', 'data odd run.sh'],
    ['[input.j]\narguments = ["path|data/‸"]', 'a.txt b.txt'],
    ['[slurm]\noutput_folder = "./‸"', 'data odd'],
    ['[input.j]\nfile = "none/‸"', ''],
    ['[input.j]\nfile = "x"‸', ''],
    ['[input.j]\n# a comment ‸', ''],
    ['[input.j]\narguments = [ # a comment ‸\n]', ''],
    ['[unknown]\n‸', ''],
    [`${PARAMETERS}[program.q]\ncommand = "x --n={‸"`, 'n s.a out repeat'],
    [`${PARAMETERS}[program.q]\nenv = { A = "{‸}" }`, 'n s.a out repeat'],
    ['[input.j]\nfile = "x"\n[program.q]\ncommand = ["x", "{i‸"]', 'input out repeat'],
    [`${PARAMETERS}[program.q]\nafter = ["p"]\ncommand = "x {‸"`, 'out repeat results'],
    [`${PARAMETERS}[program.q]\ncommand = "x \${‸"`, ''],
    ['[program.q]\ncommand = "cat data/‸"', 'a.txt b.txt'],
    ['[program.q]\ncommand = "pyth‸"', ''],
    ['[program.q]\nafter = ["‸"]', 'p'],
    ['[program.q]\ncommand = "x {a} {b} {out}"\n[parameter]\na = [1]\n‸', 'b'],
    ['[parameter]\nn = { from = 1, ‸ }', 'to step count scale repeats'],
    ['[parameter.n]\nvalues = [1]\n‸', 'repeats'],
    ['[metric.loss]\n‸', 'regex file take goal'],
    ['[metric.loss]\ntake = "‸"', 'last min max'],
  ])('offers in %j', async (marked, labels) => {
    const items = await gourd.complete(...at(MINIMAL + marked), workspace);
    expect(items.map(({ label }) => label).join(' ')).toBe(labels);
  });

  test.each([
    ['exp‸', 'experiments_folder', 'experiments_folder = ""'],
    ['sl‸', 'slurm', '[slurm]\n'],
    ['[local]\nnum‸ber = 2', 'num_threads', '[local]\nnum_threads = 2'],
    ['[pro‸', 'program', '[program.name]'],
    [
      '‸',
      'experiment',
      '[program.train]\ncommand = "python3 train.py --lr={lr} --seed {seed}"\n\n[parameter]\nlr = [1e-3, 0.01, 0.1]\nseed = { from = 1, to = 5 }',
    ],
    ['[program.q]\ncommand = "x {o‸ -v"', 'out', '[program.q]\ncommand = "x {out} -v"'],
    ['[program.q]\ncommand = "x {‸rep}/a"', 'out', '[program.q]\ncommand = "x {out}/a"'],
    ['[program.q]\ncommand = "sh r‸ a/b"', 'run.sh', '[program.q]\ncommand = "sh run.sh a/b"'],
    ['[parameter]\nn =‸', '{ from, to }', '[parameter]\nn = { from = 1, to = 5 }'],
    ['[resource_limits]\ngpu‸', 'gpus', '[resource_limits]\ngpus = '],
    ['[slu‸]', 'slurm', '[slurm]'],
    ['[input.j]\nfe‸', 'fetch', '[input.j]\nfetch = { url = "", store = "" }'],
    ['[slurm]\nmail_type =‸', 'END', '[slurm]\nmail_type = "END"'],
    ['[slurm]\nmail_type = "END,FA‸"', 'FAIL', '[slurm]\nmail_type = "END,FAIL"'],
    ['[input.j]\nfile = "d‸ta/a.txt"', 'data', '[input.j]\nfile = "data/a.txt"'],
    ['[input.j]\nfile = data/‸', 'a.txt', '[input.j]\nfile = "data/a.txt"'],
    ['[input.j]\nfile = "odd/‸"', 'a "$1".txt', '[input.j]\nfile = "odd/a \\"$1\\".txt"'],
    [
      `${PARAMETERS}[input.j]\narguments = ["sub‸]`,
      'subparam|s.a',
      `${PARAMETERS}[input.j]\narguments = ["subparam|s.a]`,
    ],
  ])('inserts in %j', async (marked, label, expected) => {
    const [document, offset] = at(marked);
    const item = (await gourd.complete(document, offset, workspace)).find((one) => one.label === label);
    const edits = item ? [{ span: item.span, text: snippetAsText(item.snippet ?? item.label) }] : [];
    expect(applyEdits(document.text, edits)).toBe(expected);
  });
});

test.each([
  [`wrap‸per = "w"\n${MINIMAL}`, 'does not use it'],
  [
    `rep‸eat = 2\n${MINIMAL}`,
    'a whole number from 1\n\nHow many times each program runs on each input, for statistics.\n\nDefault: `1`. Trellis only',
  ],
  [`${MINIMAL}[resource_limits]\ncpu_li‸mit = 1`, '**cpus**'],
  [`${MINIMAL}[resource_limits]\ntime_limit = "90‸m"`, '1h 30min: 5,400 seconds'],
  [`${MINIMAL}[sl‸urm]`, 'How jobs are submitted'],
  [`${MINIMAL}[program.q]\nnext = ["‸p"]`, '`run.sh`\n\n1 run, after `q`.'],
  [`${MINIMAL}[input.j]\nglob = "data/‸*"`, '2 matches:\n\n- `data/a.txt`\n- `data/b.txt`'],
  [`${MINIMAL}${PARAMETERS}[input.j]\narguments = ["par‸am|n"]`, '2 values: `1`, `` `[x](y) ``'],
  [`${SIX_LINES.replace('{lr}', '{l‸r}')}`, '3 values: `1e-3`, `0.01`, `0.1`'],
  [`${SIX_LINES.replace('{seed}', '\\"\\u0041\\"‸{seed}')}`, 'repetitions of one setting'],
  [`${SIX_LINES.replace('python3', 'pyt‸hon3')}`, '`python3` `train.py` `--lr=1e-3` `--seed` `1`'],
  [`${SIX_LINES.replace('python3', 'a | ‸b')}`, 'run by `sh`'],
  [`${SIX_LINES.replace('{lr}', '{o‸ut}')}`, 'own folder'],
  [
    `${SIX_LINES}[program.s‸um]\ncommand = "x"\nafter = ["train"]`,
    '1 run, once all runs of `train` have ended.',
  ],
  [`${SIX_LINES}[resource_limits]\nmemory = "15‸36M"`, '1.5 GiB for each node'],
])('hover %#', async (marked, words) => {
  expect((await gourd.hover(...at(marked), workspace))?.markdown).toContain(words);
});

describe('names', () => {
  const PIPELINE = '[program.a]\nnext = ["«b»"]\n[program.«b»]\n[program."«b»".git]\n[parameter.b]\n';
  const SWEEP =
    '[input.i]\narguments = ["subparam|«x».a", \'subparam|«x».b\', "x"]\n[parameter.«x».sub.a]\n[parameter.«x».sub.b]\n';
  const SUB =
    '[input.i]\narguments = ["subparam|x.«a»", "subparam|y.a"]\n[parameter.x.sub.«a»]\n[parameter.y.sub.a]\n';

  const COMMAND =
    '[program.a]\ncommand = "x \\"{«n»}\\" {{n}} ${n} {m}"\n[parameter]\n«n» = [1]\n[program.b.env]\nN = \'{«n»}\'\n';
  const WITH_SUB = '[program.a]\ncommand = ["{net.«depth»}"]\n[parameter.net.sub]\n«depth» = [1]\n';
  const AFTER = '[program.a]\nafter = ["«b»"]\n[program.«b»]\n';

  test.each([PIPELINE, SWEEP, SUB, COMMAND, WITH_SUB, AFTER])(
    'each mention leads to all, and to the declaration (%#)',
    (marked) => {
      const { text, spans } = unmark(marked);
      const document = documentIn(project, text);
      for (const span of spans) {
        expect(
          mark(
            text,
            gourd.references(document, span.end, workspace).map((found) => found.span),
          ),
        ).toBe(marked);
        expect(gourd.prepareRename(document, span.start, workspace)).toEqual(span);
        expect(gourd.definition(document, span.start, workspace)).toEqual([
          { path: document.path, span: spans[marked === SWEEP ? 2 : 1] },
        ]);
      }
    },
  );

  test.each([
    [SWEEP, 'size', SWEEP.replaceAll('«x»', 'size')],
    [COMMAND, 'size', COMMAND.replaceAll('«n»', 'size')],
    [WITH_SUB, 'd', WITH_SUB.replaceAll('«depth»', 'd')],
    [SUB, 'w', SUB.replaceAll('«a»', 'w')],
    [
      PIPELINE,
      'say "hi"',
      '[program.a]\nnext = ["say \\"hi\\""]\n[program."say \\"hi\\""]\n[program."say \\"hi\\"".git]\n[parameter.b]\n',
    ],
  ])('rename %#', (marked, name, expected) => {
    const [document, offset] = at(marked.replace('«', '‸'));
    expect(applyEdits(document.text, gourd.rename(document, offset, name, workspace))).toBe(expected);
  });

  test.each([
    [PIPELINE, 'a', 'taken'],
    [PIPELINE, '', 'empty'],
    [SWEEP, 'a.b', 'dot'],
    [COMMAND, 'a b', 'only letters'],
    [COMMAND, 'out', 'of its own'],
    [SWEEP, 'a_i_b', '_i_'],
  ])('a bad new name is refused (%#)', (marked, name, words) => {
    expect(() => gourd.rename(...at(marked.replace('«', '‸')), name, workspace)).toThrow(words);
  });
});

describe('annotations', () => {
  const text = `repeat = 3\n${FOLDERS}${PROGRAM}[input.i]\nglob = "data/*"\narguments = ["param|n"]\n[input.j]\nfetch = "https://example.org/a | data/a.txt"\n${PARAMETERS}`;
  const document = documentIn(project, text);

  async function hinted(text: string) {
    const hints = await gourd.inlayHints(documentIn(project, text), workspace);
    const shown = applyEdits(
      text,
      hints.map(({ offset, label }) => ({ span: { start: offset, end: offset }, text: `«${label}»` })),
    );
    return shown.match(/.*«.*/g);
  }

  test("hints give a range's values and each program's runs", async () => {
    const more = '[parameter.p]\nfrom = 0.1\nto = 100\nstep = 0.1\n[program.other]\ncommand = "x {p}"';
    expect(await hinted(SIX_LINES + more)).toEqual([
      '[program.train]«15 runs»',
      'seed = { from = 1, to = 5 }«1, 2, 3, 4, 5»',
      '[parameter.p]«0.1, 0.2, 0.3, 0.4, …, 100 (1,000 values)»',
      '[program.other]«1,000 runs»',
    ]);
  });

  test('hints count matches and runs', async () => {
    expect(await hinted(text)).toEqual([
      '[program.p]«15 runs»',
      '[input.i]«12 runs»',
      'glob = "data/*"«2 files»',
      '[input.j]«3 runs»',
    ]);
  });

  test("lenses give the number of runs, and only a bound where a remote host's files count", async () => {
    expect(
      (await gourd.codeLenses(document, workspace)).map(({ title, command }) => `${title} ${command}`),
    ).toEqual([
      'Run Locally (15 runs) trellis.runLocally',
      'Run on Slurm (15 runs) trellis.runOnSlurm',
      'Preview trellis.previewExperiment',
    ]);
    const remote = documentIn(project, text.replace('data/*', '/scratch/*'));
    expect((await gourd.codeLenses(remote, workspaceWith({ remote: true })))[1]?.title).toBe(
      'Run on Slurm (at least 9 runs)',
    );
  });

  test('files and addresses are links', () => {
    expect(
      gourd.links(document, workspace).map(({ span, target }) => [text.slice(span.start, span.end), target]),
    ).toEqual([
      ['run.sh', project.path('run.sh')],
      ['data/a.txt', project.path('data/a.txt')],
      ['https://example.org/a', 'https://example.org/a'],
    ]);
  });
});

test('outline and folding', () => {
  const text = 'repeat = 2\n[program.a]\nnext = [\n"b",\n]\n\n[program.a.git]\npath = "p"\n[program.ab]\n';
  const names = (items: readonly OutlineItem[] = []): unknown[] =>
    items.map((item) => (item.children ? { [item.name]: names(item.children) } : item.name));
  expect(names(gourd.outline(documentIn(project, text)))).toEqual([
    'repeat',
    { 'program.a': ['next', { git: ['path'] }] },
    { 'program.ab': [] },
  ]);
  expect(
    gourd.foldingRanges(documentIn(project, text)).map(({ start, end }) => text.slice(start, end)),
  ).toEqual(['[program.a]\nnext = [\n"b",\n]', '[\n"b",\n]', '[program.a.git]\npath = "p"']);
});

test('a config of another name is known by its tables', () => {
  const recognises = (text: string) => gourd.recognises(documentIn(project, text, 'sweep.toml'), workspace);
  expect([SIX_LINES, '[program.web]\ncommand = "serve"'].map(recognises)).toEqual([true, false]);
});
