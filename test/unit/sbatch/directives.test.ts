import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import * as lsp from 'vscode-languageserver/node';
import type { Problem } from '../../../core/text/problem';
import { sbatchLanguage } from '../../../server/sbatch/language';
import { openEditor } from '../server/connection';
import { Folder } from '../slurm-conf/folder';
import { ACCEPTED, REFUSED, scriptWith } from './cases';

const FILE = '/project/job.sh';
const editor = await openEditor();
await editor.open(FILE, '', 'shellscript');
afterAll(() => editor.dispose());

/** Each problem as its code and the text that it underlines. */
async function problemsOf(text: string): Promise<string[]> {
  const lines = text.split(/\r?\n/);
  return (await editor.edit(FILE, text)).map(
    ({ code, range: { start, end } }) =>
      `${String(code).replace('sbatch/', '')} ${lines[start.line]?.slice(start.character, end.character)}`,
  );
}

async function fixed(text: string): Promise<string> {
  const [diagnostic] = await editor.edit(FILE, text);
  const [fix] = await editor.fixes(FILE, diagnostic!);
  return editor.textAfter(FILE, fix?.edit);
}

describe('options', () => {
  test.each(ACCEPTED)('%s is fine', async (directive) => {
    expect(await problemsOf(scriptWith(directive))).toEqual([]);
  });

  test.each(REFUSED)('%s is refused', async (directive, code, underlined, mended = directive) => {
    expect(await problemsOf(scriptWith(directive))).toEqual([`${code} ${underlined}`]);
    expect(await fixed(scriptWith(directive))).toBe(scriptWith(mended));
  });

  test.each([
    ['--output=logs/$SLURM_JOB_ID.out', 'not-expanded logs/$SLURM_JOB_ID.out', '--output=logs/%j.out'],
    ['--chdir ~/work', 'not-expanded ~/work', '--chdir ~/work'],
    ['--mail-type=END,FAILS', 'invalid-value FAILS', '--mail-type=END,FAIL'],
    ['-J\n#SBATCH -n1', 'missing-value -J', '-J\n#SBATCH -n1'],
    ['-o logs/', 'log-folder logs/', '-o logs/%j.out'],
    ['-o “a.txt”', 'invalid-value “a.txt”', '-o "a.txt"'],
    ['-n1 --ntasks=2', 'repeated-option -n', '-n1 --ntasks=2'],
  ])('%s passes sbatch but does not do what it says', async (directive, problem, mended) => {
    expect(await problemsOf(scriptWith(directive))).toEqual([problem]);
    expect(await fixed(scriptWith(directive))).toBe(scriptWith(mended));
  });

  test('of later releases and of plugins are known by the settings', async () => {
    const script = scriptWith('--segment=4 --container-image x.sqsh --site-flag=1');
    const codesUnder = async (settings: object) => {
      const other = await openEditor({ settings });
      const diagnostics = await other.open(FILE, script);
      await other.dispose();
      return diagnostics.map(({ message }) => /--[\w-]+/.exec(String(message))?.[0]);
    };
    expect(await codesUnder({ slurm: { version: '22.05' } })).toEqual(['--segment', '--site-flag']);
    expect(await codesUnder({ sbatch: { pluginOptions: ['--site-flag'] } })).toEqual([]);
  });
});

describe('by release', () => {
  const severitiesOf = (slurmVersion: string, text: string) =>
    (
      sbatchLanguage.check({ path: FILE, text, encoding: 'utf-8' }, new Folder({}, slurmVersion)) as Problem[]
    ).map(({ severity }) => severity);

  test.each([
    ['--gres=gpu=1', '23.02', 'error', '23.11'],
    ['-N1 -w cpu[01-02]', '22.05', 'error', '23.02'],
    ['--exclusive --oversubscribe', '23.02', 'error', '22.05'],
    ['--segment=2', '23.11', 'error', '24.05'],
    ['--get-user-env=10L', '25.05', 'error', '24.11'],
    ['--gres=gpu:1 --gpus-per-node=1', '26.05', 'error', '25.11'],
    ['--mem-update=10@5', '25.11', 'error', '26.05'],
    ['--power=x', '24.05', 'error', '23.11'],
    ['-o runs/%j/out', '22.05', 'warning', '23.02'],
    ['-o logs/%j\nmkdir -p "./logs"', '22.05', 'warning', '23.02'],
  ])('%s is in %s an %s, and fine in %s', (directive, faulty, severity, fine) => {
    expect(severitiesOf(faulty, scriptWith(directive))).toEqual([severity]);
    expect(severitiesOf(fine, scriptWith(directive))).toEqual([]);
  });

  test.each(['--partiton=a', '-Z', '-mem=3G', '-c $THREADS', '-n1\r'])(
    '%j is an error at every site',
    (directive) => expect(severitiesOf('24.11', scriptWith(directive))).toEqual(['error']),
  );
});

describe('the script', () => {
  test.each([
    [
      '#!/bin/sh\n#SBATCH -n1\ncd /\n#SBATCH -c2',
      'ignored-directive #SBATCH -c2',
      '#!/bin/sh\n#SBATCH -n1\n#SBATCH -c2\ncd /\n',
    ],
    [
      '#!/bin/sh\nset -e\n#SBATCH -c2\nx\n',
      'ignored-directive #SBATCH -c2',
      '#!/bin/sh\n#SBATCH -c2\nset -e\nx\n',
    ],
    ['#!/bin/sh\n  #SBATCH -c2\n', 'ignored-directive #SBATCH', '#!/bin/sh\n#SBATCH -c2\n'],
    ['#!/bin/sh\n#SBTACH -c2\n', 'ignored-directive #SBTACH', '#!/bin/sh\n#SBATCH -c2\n'],
    ['å#!/bin/sh\n#SBATCH -c2\n', 'missing-interpreter å#!/bin/sh', '#!/bin/sh\n#SBATCH -c2\n'],
    ['#SBATCH -c2\n', 'missing-interpreter #SBATCH -c2', '#!/bin/bash\n#SBATCH -c2\n'],
    ['#!/bin/sh\r\n#SBATCH -c2\r\n', 'line-ends #!/bin/sh', '#!/bin/sh\r\n#SBATCH -c2\r\n'],
  ])('%j has a problem', async (text, problem, mended) => {
    expect(await problemsOf(text)).toEqual([problem]);
    expect(await fixed(text)).toBe(mended);
  });

  test.each([
    [
      'switched-off lines',
      '#!/bin/sh\n##SBATCH --bad\n# SBATCH --bad\n#sbatch -p x job.sh\nx\n##SBATCH -n1\n',
    ],
    ['a here-document', 'for n in 1 2; do\n  sbatch <<-"END"\n\t#SBATCH -n $n\n\tEND\ndone\n'],
    ['a script in a string', '#!/bin/sh\necho "#!/bin/sh\n#SBATCH -n $1\n" | sbatch\n'],
    [
      'a template',
      '#!/bin/sh\n{% if gpu %}\n#SBATCH -t {{ time }} --mem={memory}\n{% endif %}\n#SBATCH -c <cores>\n',
    ],
    ['commands in comments', '#!/bin/sh\n#watch -n 1\n#batch -m\n#PATCH -p1\n'],
    ['no directives', 'echo\r\n'],
  ])('raises no alarm over %s', async (_, text) => {
    expect(await problemsOf(text)).toEqual([]);
  });
});

describe('help while typing', () => {
  async function accept(directive: string, after: string, label: string): Promise<string | undefined> {
    await editor.edit(FILE, scriptWith(directive));
    const item = (await editor.complete(FILE, after)).find((offer) => offer.label === label);
    return (
      item &&
      editor
        .textAfter(FILE, { changes: { [`file://${FILE}`]: [item.textEdit as lsp.TextEdit] } })
        .split('\n')[1]
    );
  }

  test.each([
    ['--par', '--par', '--partition', '#SBATCH --partition='],
    ['--tim=5', '--tim', '--time', '#SBATCH --time=5'],
    ['-n1 ', '-n1 ', '--hold', '#SBATCH -n1 --hold'],
    ['--mail-type=END,F', ',F', 'FAIL', '#SBATCH --mail-type=END,FAIL'],
    ['--open-mode ', 'mode ', 'append', '#SBATCH --open-mode append'],
    ['-n1 # why', '# w', '--hold', undefined],
    ['-n1', 'tru', '--hold', undefined],
  ])('%s completes', async (directive, after, label, line) => {
    expect(await accept(directive, after, label)).toBe(line);
  });

  test('hover explains an abbreviation, and a hint spells out a time', async () => {
    await editor.edit(FILE, scriptWith('--cpus-per-t 2 -t 1:30'));
    expect(await editor.hover(FILE, '--cpus')).toContain('-c, --cpus-per-task=count');
    expect(await editor.hover(FILE, 'tru')).toBeUndefined();
    const params = { ...editor.about(FILE), range: lsp.Range.create(0, 0, 9, 0) };
    expect(await editor.connection.sendRequest(lsp.InlayHintRequest.type, params)).toMatchObject([
      { label: '1m 30s' },
    ]);
  });
});

test('no text crashes the checks, and every span lies within it', async () => {
  const pieces = [
    '\n#SBATCH ',
    '\n',
    ' ',
    '-',
    '--',
    '=',
    '"',
    "'",
    '\\',
    '#',
    'mem',
    'time',
    'p',
    'H',
    '1',
    ',',
    '$',
    '<<E',
    'hetjob',
    '😀',
  ];
  const workspace = {
    settings: { slurmVersion: '22.05', strict: false, remote: false },
    read: () => undefined,
    dependOn() {},
  };
  const property = fc.asyncProperty(
    fc.array(fc.constantFrom(...pieces), { maxLength: 30 }),
    fc.nat(),
    async (parts, at) => {
      const document = {
        path: FILE,
        text: `#!/bin/sh\n#SBATCH ${parts.join('')}`,
        encoding: 'utf-8' as const,
      };
      const offset = at % (document.text.length + 1);
      const problems = await sbatchLanguage.check(document, workspace);
      const offers = (await sbatchLanguage.complete?.(document, offset, workspace)) ?? [];
      await sbatchLanguage.hover?.(document, offset, workspace);
      const edits = problems.flatMap(({ fixes = [] }) => fixes.flatMap((fix) => fix.edits));
      return [...problems, ...edits, ...offers].every(
        ({ span }) => span.start <= span.end && span.end <= document.text.length,
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 1500 });
});
