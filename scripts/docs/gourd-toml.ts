import { BUILT_IN } from '../../core/gourd/command/template';
import { CONFIG_FORMAT } from '../../core/gourd/format/format';
import { LIMITS } from '../../core/gourd/format/slurm-tables';
import { type Field, fieldOf, type Shape, shapeAt } from '../../core/gourd/format/shape';

const OPENING = `# gourd.toml

<!-- Generated from core/gourd/format by scripts/docs/gourd-toml.ts. -->

A \`gourd.toml\` describes an experiment. This is a whole one. It makes 15 runs, here, on Slurm here or over SSH:

\`\`\`toml
[program.train]
command = "python3 train.py --lr={lr} --seed {seed}"

[parameter]
lr = [1e-3, 0.01, 0.1]
seed = { from = 1, to = 5 }
\`\`\`

The format is [Gourd's](../guide/from-gourd.md), with keys of Trellis's own. The editor takes \`gourd.toml\` and
\`*.gourd.toml\` for it; the command line takes any name after \`-c\`. The file may be UTF-8 or UTF-16, with
either kind of line end. [Diagnostics](diagnostics.md) lists what is checked, and [Limits](limits.md) how large
an experiment may be.`;

const COMMANDS = `## Commands and placeholders

A \`command\` is a line for \`sh\`, looked up on the host's PATH. Pipes, redirections and \`$VAR\` work. A line with
no shell syntax but quotes starts with no shell in between, on Windows too, and so does a list of words. The
program's \`arguments\` and then the input's follow the line's last command, unless the line itself uses \`"$@"\`.

| In \`command\` or \`env\` | Is |
| --- | --- |
| \`{lr}\`, \`{net.depth}\` | Each value of a parameter or subparameter. |
${Object.entries(BUILT_IN)
  .map(([name, meaning]) => `| \`{${name}}\` | ${meaning} |`)
  .join('\n')}
| \`{{name}}\` | The text \`{name}\`. Other braces, and \`\${VAR}\`, are left alone. |

A value stays text wherever it stands, in or out of quotes: it is never split, globbed or run. A program that is
given code, such as \`sh -c\` or \`python3 -c\`, does read a value within that code as code. Within \`$(( ))\` only whole
numbers may stand. A word that is only an empty value is dropped, so \`amp = ["--amp", ""]\` sweeps a flag; write
\`"{amp}"\`, in quotes, to keep it.

## Which runs there are

A program is crossed with the inputs, and with just those parameters that its command, its \`env\` and the input use.
Each combination runs \`repeat\` times.

| Under \`[parameter]\` | Values |
| --- | --- |
| \`lr = [1e-3, 0.10, true]\` | \`1e-3\`, \`0.10\`, \`true\` |
| \`seed = { from = 1, to = 3 }\` | \`1\`, \`2\`, \`3\` |
| \`p = { from = 0.1, to = 0.3, step = 0.1 }\` | \`0.1\`, \`0.2\`, \`0.3\` |
| \`n = { from = 1, to = 100, count = 3, scale = "log" }\` | \`1\`, \`10\`, \`100\` |

Steps are added in decimal, and so are exact. The values of a \`count\` are rounded to 12 digits.

With \`sample\`, a setting is one combination of the parameters that are not repetitions. Programs and inputs that use
the same parameters get the same settings, however large the grid. Adding repetitions keeps the choice; changing
another parameter's number of values makes a new one.`;

const EXPANSION = `## How inputs expand

| In an input | Stands for | Names that \`[input.t]\` gets |
| --- | --- | --- |
| \`glob = "in/*.txt"\` | each matching file, as stdin | \`t_glob_0\`, \`t_glob_1\` |
| \`"path\\|in/*.txt"\` | each matching file or folder, as an absolute path | \`t_glob_0\`, \`t_glob_1\` |
| \`"param\\|x"\` | each of the values of \`[parameter.x]\` | \`t_x_0\`, \`t_x_1\` |
| \`"subparam\\|x.a"\` | each of the values of \`[parameter.x.sub.a]\`, in step with the others of \`x\` | \`t_x_0\`, \`t_x_1\` |

The last three must be whole arguments of an input. An input with several makes every combination, named like
\`t_glob_0_x_1_y_0\`. A parameter that is used twice has the same value in both places.

The order is the same every time: programs and inputs by name, matches by path, values as written.

## Paths and patterns

A relative path starts at the config's folder, and \`~\` is the home folder. For runs on an SSH host, absolute
paths and \`~\` name that host's files. A \`command\` finds the project's files by their relative paths. A \`binary\`
works in an empty folder, so it does not find a plain \`"data/a.txt"\`: write \`"path|data/a.txt"\`.

| In a pattern | Matches |
| --- | --- |
| \`*\` | any part of a name, hidden names too |
| \`?\` | one character |
| \`[a-z]\`, \`[!a-z]\` | one character in the set, or not in it |
| \`**\` | any number of folders |

Links are followed. Braces and parentheses are plain characters, and a name such as \`runs [old]\` means itself
where it exists. A pattern that matches nothing is an error.

## Pipelines

Only programs that no \`next\` names run on the inputs. A program in \`next\` runs once after each successful run
of each program that names it, with its own arguments and then the input's. If it uses parameters that its
parent does not, it runs once for each of their settings. A program with \`after\` runs once in all, on no input.
A cycle through \`next\` or \`after\` is an error.

## The input schema

\`input_schema\` names a file of unnamed inputs, with the keys of \`[input.NAME]\`. They are called \`0_i_schema\`,
\`1_i_schema\` and so on.

\`\`\`toml
[[input]]
file = "inputs/1.txt"

[[input]]
arguments = ["--seed", "param|seed"]
\`\`\`

The editor checks it when its config is open, or lies in its folder or up to two folders above. Where a TOML
extension handles the file, syntax errors are left to that extension.

## Durations

A duration is one or more numbers with units, such as \`"90s"\`, \`"1h 30min"\` or \`"2 days"\`. The units are \`ms\`,
\`s\`, \`m\` or \`min\`, \`h\`, \`d\`, \`w\`, \`M\` (months) and \`y\`, or their English names.`;

const TABLES = [
  'program.NAME',
  'program.NAME.checkpoint',
  'program.NAME.git',
  'input.NAME',
  'input.NAME.fetch',
  'parameter.NAME',
  'metric.NAME',
  'label.NAME',
  'slurm',
  'slurm.additional_args.NAME',
  'resource_limits',
  'local',
];

export default function gourdTomlReference(): { path: string; text: string } {
  const parts = [
    OPENING,
    COMMANDS,
    '## Top-level keys\n\nThese come before the first table.',
    keyTable(CONFIG_FORMAT, ({ shape }) => !shape.fields && shape.entry?.form !== 'table'),
    ...TABLES.flatMap(tableSection),
    EXPANSION,
  ];
  return { path: 'docs/reference/gourd-toml.md', text: `${parts.join('\n\n')}\n` };
}

function tableSection(header: string): string[] {
  const path = header.split('.');
  const last = path.findLastIndex((key) => key !== 'NAME');
  const field = fieldOf(shapeAt(CONFIG_FORMAT, path.slice(0, last)), path[last] ?? '');
  const shape = shapeAt(CONFIG_FORMAT, path);
  if (!field || !shape) throw new Error(`The format has no table ${header}.`);
  const lead = field.shape.alternative ? `The table form of \`${field.name}\`.` : field.doc;
  return [`## \`[${header}]\``, lead, keyTable(shape.fields ? shape : (shape.alternative ?? shape))];
}

function keyTable(shape: Shape, isShown: (field: Field) => boolean = () => true): string {
  const rows = [...(shape.fields ?? [])]
    .filter(([, field]) => isShown(field))
    .map(([name, field]) => {
      const type = field.shape === LIMITS ? 'a table like `[resource_limits]`' : field.shape.noun;
      const otherwise = field.required ? 'required' : (field.otherwise ?? '');
      const cells = [`\`${name}\``, type, otherwise, meaningOf(field)];
      return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
    });
  return ['| Key | Value | Default | Meaning |', '| --- | --- | --- | --- |', ...rows].join('\n');
}

function meaningOf({ doc, shape, trellisOnly }: Field): string {
  const events = shape.rule === 'invalid-mail-type' ? Object.keys(shape.choices ?? {}) : [];
  const choices = events.length > 0 ? ` They are \`${events.join('`, `')}\`.` : '';
  return `${doc}${choices}${trellisOnly ? ' Trellis only.' : ''}`;
}
