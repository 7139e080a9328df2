import { existsSync } from 'node:fs';
import { expect, test } from 'vitest';
import { flagsIn } from '../../../core/templates/flags';
import { scriptTables } from '../../../core/templates/script';
import { runsOf } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';

const SCRIPT = `"""Not this: add_argument("--doc")"""
import argparse
open("was-run", "w")
p = argparse.ArgumentParser()
p.add_argument("out", choices=("a b", 'c'))
p.add_argument("-l", "--learning-rate", type=float,  # it's (small
               default=1e-3, help="how fast, (really)")
# p.add_argument("--old")
p.add_argument("--seed", type=int, default=min(1, 2))
p.add_argument("--amp", action="store_true")
p.add_argument("--size", type=int, required=True)
p.add_argument("rest", nargs="*")
print(sorted(vars(p.parse_args()).items()))
`;

test.each([
  [SCRIPT, 'out! a b|c, --learning-rate 1e-3, --seed, --amp?, --size!, rest'],
  [
    '@click.option("--n", default=5)\n@click.option("--fast/--slow")\n@click.option("--o", type=click.Choice(["x", "y"]))',
    '--n 5, --fast?, --o x|y',
  ],
  [
    'flags.DEFINE_float("lr", .5, "Rate.")\nflags.DEFINE_bool("v", False, "")\nflags.DEFINE_enum("o", "x", ["x", "y"], "")',
    '--lr .5, --v?, --o x x|y',
  ],
  ['list(make_option(c("-n", "--count"), default = 10L), make_option("--help"))', '--count 10'],
  [
    'case $1 in\n  -n|--count) n=$2; shift ;;\n  --out=*) o=${1#*=} ;;\n  --fast) f=1 ;;\nesac',
    '--count, --out=, --fast?',
  ],
  ['add_argument(name)\nadd_argument(', ''],
])('flags are read from the text: %#', (script, expected) => {
  const shown = flagsIn(script).map(({ option, name, isRequired, isSwitch, fallback, choices }) =>
    [(option || name) + (isRequired ? '!' : '') + (isSwitch ? '?' : ''), fallback, choices.join('|')]
      .filter(Boolean)
      .join(' '),
  );
  expect(shown.join(', ')).toBe(expected);
});

test('the flags that are picked become parameters', async () => {
  const answers = ['learning_rate, amp', 'c', '0.1, .5', '2..4'];
  const tables = await scriptTables(tempProject({ 't.py': SCRIPT }).folder, 't.py', () =>
    Promise.resolve(answers.shift() ?? ''),
  );
  expect(tables).toBe(`[program.t]
command = "python3 t.py {out_value} --learning-rate {learning_rate} {amp} --size {size}"
# It also takes --seed, rest.

[parameter]
out_value = ["c"]
learning_rate = [0.1, ".5"]
amp = ["--amp", ""]
size = { from = 2, to = 4 }`);
});

test('init writes a running file for a script, without running it, beside a config that is there', async () => {
  const project = tempProject({ 'src/my {t}.py': SCRIPT, 'gourd.toml': 'mine' });
  const { stdout } = await project.trellis(['init', 'src/my {t}.py'], { env: { PATH: '/nonexistent' } });
  expect(stdout).toContain("Next: trellis -c 'my {t}.gourd.toml' run local");
  expect([existsSync(project.path('was-run')), project.read('gourd.toml')]).toEqual([false, 'mine']);
  project.write({ 'gourd.toml': project.read('my {t}.gourd.toml') });
  expect(await project.json(['check', 'gourd.toml'])).toEqual([]);
  await project.trellis(['run', 'local']);
  expect((await runsOf(project)).map(({ state }) => state)).toEqual(Array(6).fill('succeeded'));
});
