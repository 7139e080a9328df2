import { expect, test } from 'vitest';
import { useEditor, useProject } from '../lab/fixtures';

const project = useProject({
  'solve.py': 'parser.add_argument("--lr", default=0.01)\nparser.add_argument("--seed")\n',
  'judge.sh': '#!/bin/sh\n',
  'data/a.txt': '',
  'data/b.txt': '',
  'gourd.toml': `[program.solve]
binary = "python3"
arguments = ["solve.py"]

[input.sweep]
glob = "data/*.txt"
arguments = ["--size=param|size", "param|seed"]

[parameter]
size = [10, 100, 1000]
seed = { from = 1, to = 4 }
`,
});
// In Restricted Mode, since none of this may need trust.
const editor = await useEditor(project, { trusted: false });

test('a gourd.toml is highlighted, counted, mended, completed and renamed', async () => {
  const { keyboard } = editor.page;
  const shows = (text: string) => expect.poll(() => editor.editorText(), { timeout: 30_000 }).toContain(text);
  await editor.openFile('gourd.toml');
  await editor.codeLens('Run Locally (8 runs)').waitFor();
  await shows('2 files');
  await shows('1, 2, 3, 4');
  const token = (text: string) => editor.textEditor().getByText(text, { exact: true }).first();
  await token('param|').waitFor();

  await editor.squiggles().first().waitFor();
  await editor.goTo(2, 12);
  await keyboard.press('Control+.');
  await editor.page.locator('.action-widget').getByText('Write it as a command').waitFor();
  await keyboard.press('Enter');
  await shows('command = "python3 solve.py --size={size} {seed}"');
  await editor.squiggles().first().waitFor({ state: 'detached' });
  await token('{size}').waitFor();
  await shows('24 runs');

  const suggestion = (text: string) =>
    editor.page.locator('.suggest-widget .monaco-list-row.focused', { hasText: text });
  // Keys that come faster than anybody types would get between a request's position and its text.
  const offered = (text: string) =>
    editor.page.locator('.suggest-widget.visible', { hasText: text }).waitFor();
  await editor.goTo(2, 49);
  await keyboard.type(' {');
  await offered('input');
  await keyboard.type('inp');
  await suggestion('input').waitFor();
  await keyboard.press('Enter');
  await shows('{seed} {input}"');

  await editor.goTo(3);
  await keyboard.type('afters');
  await suggestion('afterscript').waitFor();
  await keyboard.press('Enter');
  await offered('judge.sh');
  await keyboard.type('jud');
  await suggestion('judge.sh').waitFor();
  await keyboard.press('Enter');
  await shows('afterscript = "judge.sh"');

  await editor.goTo(2, 38);
  await editor.command('Show or Focus Hover');
  await editor.page.locator('.monaco-hover', { hasText: '3 values' }).waitFor();
  await keyboard.press('Escape');
  await keyboard.press('F2');
  await editor.page.locator('.rename-box input:focus').fill('length');
  await keyboard.press('Enter');
  await shows('--size={length}');
  await shows('length = [10, 100, 1000]');
});

test('New Experiment writes a file for the open script, with the flags that are picked', async () => {
  await editor.openFile('solve.py');
  await editor.command('Trellis: New Experiment…');
  await editor.pick('Run solve.py');
  await editor.page.locator('.quick-input-list .monaco-list-row', { hasText: 'default 0.01' }).click();
  await editor.page.locator('.quick-input-widget').getByText('2 Selected').waitFor();
  await editor.page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await editor.answer('The values of --lr', '0.01, 0.1');
  await editor.answer('The values of --seed', '1..5');
  await editor.codeLens('Run Locally (10 runs)').waitFor();
  expect(project.read('solve.gourd.toml')).toContain('command = "python3 solve.py --lr {lr} --seed {seed}"');
});
