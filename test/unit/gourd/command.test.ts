import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileLine, compileWords, usesShell } from '../../../core/gourd/command/compile';
import { fillCommand } from '../../../core/gourd/command/template';
import { useProject } from '../../lab/fixtures';

const project = useProject({ 'a.txt': '', 'b.txt': '' });
const SHELLS = ['/bin/sh', '/bin/bash'].filter((shell) => existsSync(shell));
const runs = (count: number) => ({
  seed: 20_260_101,
  numRuns: count * Number(process.env.TRELLIS_FUZZ ?? 1),
});

/** Prints its arguments so that none can be mistaken for two. */
const SHOW = String.raw`printf '%s\0' START`;
const shown = (output: string) => output.split('\0').slice(1, -1);

function run(line: string, values: Record<string, string>, more: string[] = [], shell = '/bin/sh'): string {
  const command = compileLine(line);
  const { words, env } = fillCommand(command, values);
  const [program = '', ...rest] = [...words, ...more];
  const { stdout, stderr } = spawnSync(usesShell(command) ? shell : program, rest, {
    argv0: program,
    cwd: project.folder,
    env: { PATH: process.env.PATH, HOME: '/home/x', V: 'v w', ...env },
    encoding: 'utf8',
  });
  return stdout + stderr;
}

const value = fc.oneof(
  fc.string({
    unit: fc.constantFrom(...' \t\n\'"\\$`*?[]{}()<>|&;#~!=%-aé', '$V', '{x}', '*.txt', 'EOF'),
    maxLength: 6,
  }),
  fc.constantFrom(
    '',
    '$(touch made)',
    '`touch made`',
    "'; touch made; '",
    '"; touch made; "',
    '\nEOF\ntouch made\n',
  ),
);

/** A piece of a word as it is written, and what the program must get for it. */
const piece = fc.constantFrom<[string, (x: string) => string]>(
  ['{x}', (x) => x],
  ['"{x}"', (x) => x],
  ["'{x}'", (x) => x],
  ['"a\'{x}\\" b"', (x) => `a'${x}" b`],
  ["'a\"{x}\\ $V'", (x) => `a"${x}\\ $V`],
  ['"\\{x}"', (x) => `\\${x}`],
  ['--a=', () => '--a='],
  ['\\ \\"', () => ' "'],
  ['{{x}}-', () => '{x}-'],
  ['-{}', () => '-{}'],
  ["''", () => ''],
);
const shellPiece = fc.constantFrom<[string, (x: string) => string]>(
  ['"${V}{x}"', (x) => `v w${x}`],
  ['"$(printf %s. {x})"', (x) => `${x}.`],
  ['"$(printf %s. "$(printf %s. \'{x}\')")"', (x) => `${x}..`],
  ['"`printf %s. {x}`"', (x) => `${x}.`],
  ['"$(case a in a) printf %s. \'{x}\';; esac)"', (x) => `${x}.`],
  ['"${UNSET:-{x}}"', (x) => x],
  ['$((1 + (2)))', () => '3'],
);

test('a value reaches the program as it is, wherever it stands, with a shell or without', () => {
  const words = fc.array(
    fc.array(fc.oneof({ weight: 5, arbitrary: piece }, shellPiece), { minLength: 1, maxLength: 3 }),
    { maxLength: 3 },
  );
  const around = fc.constantFrom(
    ['', ''],
    ['', ''],
    ['true && ', ''],
    ['A={x} ', " # it's {x}"],
    ['\n', ' 2>&1\n'],
  );
  const ways = new Set<boolean>();
  fc.assert(
    fc.property(
      words,
      around,
      value,
      fc.array(value, { maxLength: 1 }),
      fc.constantFrom(...SHELLS),
      (written, [before, after], x, more, shell) => {
        const line = `${before}${SHOW} ${written.map((word) => word.map(([text]) => text).join('')).join(' ')}${after}`;
        const expected = written
          .filter((word) => x !== '' || word.some(([text]) => text !== '{x}'))
          .map((word) => word.map(([, filled]) => filled(x)).join(''));
        ways.add(usesShell(compileLine(line)));
        expect(shown(run(line, { x }, more, shell))).toEqual([...expected, ...more]);
      },
    ),
    runs(400),
  );
  expect([ways.size, readdirSync(project.folder)]).toEqual([2, ['a.txt', 'b.txt']]);
});

test('a here-document gets a value as it is, and its quoted form expands nothing else', () => {
  fc.assert(
    fc.property(value, fc.constantFrom(...SHELLS), (x, shell) => {
      const line =
        "cat <<EOF; cat <<-'EOF'\n'{x}' \"$V\"\nEOF\n\t\\{x} $V `a` \\\n\tEOF\necho '{x}' >/dev/null";
      expect(run(line, { x }, [], shell)).toBe(`'${x}' "v w"\n\\${x} $V \`a\` \\\n`);
    }),
    runs(40),
  );
  expect(readdirSync(project.folder)).toEqual(['a.txt', 'b.txt']);
});

test('a line that starts with no shell gets the words that sh would make of it', () => {
  const text = fc.string({ unit: fc.constantFrom(...'ab  \t\n\'\'""\\\\#~=!%,]é$*', '\\\n'), maxLength: 10 });
  const plain = text.map((tail) => `${SHOW} ${tail}`).filter((line) => !usesShell(compileLine(line)));
  fc.assert(
    fc.property(plain, (line) => {
      const { stdout } = spawnSync('/bin/sh', ['-c', line], { encoding: 'utf8' });
      expect(fillCommand(compileLine(line), {}).words.slice(3)).toEqual(shown(stdout));
    }),
    runs(150),
  );
});

test.each([
  ['echo *.txt ~ $V {x}', 'a.txt b.txt /home/x v w * more\n'],
  ['echo {x} | tr -s', '*\n'],
  ['for i in {x}; do echo "$i"; done', '*\n'],
  ['(echo {x})', '*\n'],
  ['echo {x} $(echo a)', '* a more\n'],
  ['echo "$@" {x} | cat', 'more *\n'],
  ['cd /; echo a;', 'a more\n'],
  ['{ echo a; } 2>&1', 'a\n'],
])("shell syntax works, and the input's arguments follow: %s", (line, output) => {
  expect(run(line, { x: '*' }, ['more'])).toBe(output);
});

test('a shell around a program that checkpoints outlives the signal', () => {
  const { words } = fillCommand(compileLine('kill -USR1 $$; echo alive', 'USR1'), {});
  expect(spawnSync('sh', words.slice(1), { encoding: 'utf8' }).stdout).toBe('alive\n');
});

test('a list is the words themselves', () => {
  const command = compileWords(['a b', '{x}', '', '$V|{y}', '{{x}}', '{constructor}']);
  expect(fillCommand(command, { x: '', y: '"' }).words).toEqual(['a b', '', '$V|"', '{x}', '{constructor}']);
});
