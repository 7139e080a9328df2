import { expect, test } from 'vitest';
import { useEditor, useProject } from '../lab/fixtures';

const project = useProject({
  'solve.sh': '#!/bin/sh\n',
  'data/a.txt': '',
  'data/b.txt': '',
  'gourd.toml': `output_path = "out"
metrics_path = "out"
experiments_folder = "out"

[program.solve]
binary = "solve.sh"

[input.sweep]
glob = "data/*.txt"
arguments = ["--size", "param|size"]

[parameter.size]
values = ["10", "100", "1000"]

[resource_limits]
mem_per_cpu = "4G"
`,
});
// In Restricted Mode, since none of this may need trust.
const editor = await useEditor(project, { trusted: false });

test('a gourd.toml is highlighted, counted, mended, completed and renamed', async () => {
  const { keyboard } = editor.page;
  const shows = (text: string) => expect.poll(() => editor.editorText(), { timeout: 30_000 }).toContain(text);
  await editor.openFile('gourd.toml');
  await editor.codeLens('Run Locally (6 runs)').waitFor();
  await shows('2 files');
  const token = (text: string) => editor.textEditor().getByText(text, { exact: true }).first();
  await token('param|').waitFor();

  await editor.squiggles().first().waitFor();
  await editor.goTo(16, 16);
  await keyboard.press('Control+.');
  await editor.page.locator('.action-widget').getByText('Change to 4096').waitFor();
  await keyboard.press('Enter');
  await shows('mem_per_cpu = 4096');
  await editor.squiggles().first().waitFor({ state: 'detached' });

  await editor.goTo(7);
  await keyboard.type('afters');
  const suggestion = (text: string) =>
    editor.page.locator('.suggest-widget .monaco-list-row.focused', { hasText: text });
  await suggestion('afterscript').waitFor();
  await keyboard.press('Enter');
  await keyboard.type('sol');
  await suggestion('solve.sh').waitFor();
  await keyboard.press('Enter');
  await shows('afterscript = "solve.sh"');

  await editor.goTo(10, 32);
  await editor.command('Show or Focus Hover');
  await editor.page.locator('.monaco-hover', { hasText: '3 values' }).waitFor();
  await keyboard.press('Escape');
  await keyboard.press('F2');
  await editor.page.locator('.rename-box input:focus').fill('length');
  await keyboard.press('Enter');
  await shows('"param|length"');
  await shows('[parameter.length]');
});
