import { expect, onTestFinished, test } from 'vitest';
import { type Diagnostic, RenameRequest } from 'vscode-languageserver';
import { tempProject } from '../../lab/fixtures';
import { openEditor } from '../server/connection';
import { FILES, FOLDERS, MINIMAL, PROGRAM } from './fixture';

const CONFIG = `input_schema = "lists/any.toml"\n${FOLDERS}${PROGRAM}[parameter.n]\nvalues = ["1"]\n`;
const SCHEMA = '[[input]]\nfile = "data/a.txt"\narguments = ["param|n"]\n';

const codes = (diagnostics: Diagnostic[]) => diagnostics.map(({ code }) => code);

async function setUp() {
  const project = tempProject({ ...FILES, 'gourd.toml': CONFIG, 'lists/any.toml': SCHEMA });
  const editor = await openEditor();
  onTestFinished(() => editor.dispose());
  return { project, editor, config: project.path('gourd.toml'), schema: project.path('lists/any.toml') };
}

test("a config and its schema follow each other's unsaved edits", async () => {
  const { editor, config, schema } = await setUp();
  const latest = (path: string) =>
    codes(editor.published.findLast(({ uri }) => uri.endsWith(path))?.diagnostics ?? []);
  expect(await editor.open(schema, SCHEMA)).toEqual([]);
  expect(await editor.open(config, CONFIG, 'gourd')).toEqual([]);
  await editor.edit(config, CONFIG.replace('parameter.n', 'parameter.other'));
  await expect.poll(() => latest('any.toml')).toEqual(['gourd/unknown-parameter']);
  expect(latest('gourd.toml')).toEqual(['gourd/input-schema', 'gourd/unused-parameter']);
  await editor.edit(schema, SCHEMA.replace('|n', '|other'));
  await expect.poll(() => latest('gourd.toml')).toEqual([]);
});

test('completion and rename reach across the two files', async () => {
  const { editor, config, schema } = await setUp();
  await editor.open(config, CONFIG, 'gourd');
  await editor.open(schema, SCHEMA);
  expect((await editor.complete(schema, '["')).map(({ label }) => label)).toEqual(['param|n', 'path|']);
  expect((await editor.complete(schema, SCHEMA.length)).map(({ label }) => label)).toEqual(['group']);
  const edit = await editor.connection.sendRequest(RenameRequest.type, {
    ...editor.at(schema, 'param|'),
    newName: 'size',
  });
  expect(editor.textAfter(schema, edit)).toContain('"param|size"');
  expect(editor.textAfter(config, edit)).toContain('[parameter.size]');
});

test("a TOML extension keeps a schema's syntax errors, and other TOML files are left alone", async () => {
  const { project, editor, schema } = await setUp();
  const broken = `${SCHEMA}group = \nfiel = "x"\n`;
  await editor.openSilently(project.path('Cargo.toml'), '[[input]]\nname = ', 'toml');
  expect(codes(await editor.open(schema, broken, 'toml'))).toEqual(['gourd/unknown-key']);
  expect(editor.published.map(({ uri }) => uri.split('/').at(-1))).toEqual(['any.toml']);
  await editor.close(schema);
  await expect.poll(() => editor.published.length).toBe(2);
  expect(codes(await editor.open(schema, broken))).toEqual(['gourd/syntax', 'gourd/unknown-key']);
});

test('a config of another name is known by its keys, and a glob is searched again when files appear', async () => {
  const { project, editor } = await setUp();
  const path = project.path('other.toml');
  expect(codes(await editor.open(path, `${MINIMAL}[input.j]\nglob = "data/*.csv"`))).toEqual([
    'gourd/empty-glob',
  ]);
  const next = editor.nextDiagnostics(path);
  project.write({ 'data/new.csv': '' });
  expect(await next).toEqual([]);
});
