import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import * as lsp from 'vscode-languageserver/node';
import { UserError } from '../../../core/errors';
import { CLUSTER_CHANGED } from '../../../core/language/messages';
import { NEWEST_RELEASE } from '../../../core/slurm/releases';
import type { Problem } from '../../../core/text/problem';
import { MAX_FILE_BYTES } from '../../../server/disk';
import type { Language } from '../../../server/language';
import { MAX_PUBLISHED_PROBLEMS } from '../../../server/lsp/diagnostics';
import { snippetAsText } from '../../../server/lsp/snippet';
import { openEditor, uriOf, type EditorOptions, type TestEditor } from './connection';

let folder: string;
let file: string;
let editor: TestEditor | undefined;

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'trellis é [lsp] '));
  file = join(folder, 'a.toy');
});
afterEach(async () => {
  await editor?.dispose();
  editor = undefined;
  rmSync(folder, { recursive: true });
});

async function serveToy(parts: Partial<Language>, options: EditorOptions = {}): Promise<TestEditor> {
  const toy = { id: 'toy', rules: [], matches: (path: string) => path.endsWith('.toy'), check: () => [] };
  return (editor = await openEditor({ ...options, languages: [{ ...toy, ...parts }] }));
}

function problem(message: string, more: Partial<Problem> = {}): Problem {
  return { code: 'toy/any', severity: 'warning', message, span: { start: 0, end: 1 }, ...more };
}

const messages = async (diagnostics: Promise<lsp.Diagnostic[]>) => (await diagnostics).map((d) => d.message);

describe('diagnostics', () => {
  const quotesSibling: Partial<Language> = {
    check: ({ path }, workspace) => [problem(workspace.read(join(dirname(path), 'b.toy'))?.text ?? 'absent')],
  };

  test('carry their range, related places in other files, and fixes that apply', async () => {
    const other = join(folder, 'other');
    writeFileSync(other, 'one\ntwo');
    const span = { start: 6, end: 9 };
    const related = [{ file: other, span: { start: 4, end: 7 }, message: 'here' }];
    const fixes = [{ title: 'Mend', edits: [{ span, text: 'good' }] }];
    const editor = await serveToy({ check: () => [problem('bad', { span, related, fixes })] });
    const [diagnostic] = await editor.open(file, 'a\r\n😀 bad');
    expect(diagnostic).toMatchObject({
      range: lsp.Range.create(1, 3, 1, 6),
      code: 'toy/any',
      relatedInformation: [{ location: { uri: uriOf(other), range: lsp.Range.create(1, 0, 1, 3) } }],
    });
    const [fix] = await editor.fixes(file, diagnostic!);
    expect(editor.textAfter(file, fix?.edit)).toBe('a\r\n😀 good');
    expect(await editor.fixes(file, { range: lsp.Range.create(0, 0, 0, 1) })).toEqual([]);
  });

  test('follow a related buffer as it opens, changes and closes unsaved', async () => {
    const sibling = join(folder, 'b.toy');
    writeFileSync(sibling, 'saved');
    const editor = await serveToy(quotesSibling);
    expect(await messages(editor.open(file, 'x'))).toEqual(['saved']);
    const steps = [
      ['opened', () => editor.open(sibling, 'opened')],
      ['edited', () => editor.edit(sibling, 'edited')],
      ['saved', () => editor.close(sibling)],
    ] as const;
    for (const [expected, act] of steps) {
      const [seen] = await Promise.all([messages(editor.nextDiagnostics(file)), act()]);
      expect(seen).toEqual([expected]);
    }
  });

  test('follow a related file on disk for a client that watches nothing', async () => {
    const editor = await serveToy(quotesSibling, { capabilities: {} });
    expect(await messages(editor.open(file, 'x'))).toEqual(['absent']);
    writeFileSync(join(folder, 'b.toy'), 'appeared');
    expect(await messages(editor.nextDiagnostics(file))).toEqual(['appeared']);
  });

  test('of an older text are dropped when its check ends late', async () => {
    let finishSlow: (() => void) | undefined;
    const editor = await serveToy({
      async check({ text }) {
        if (text === 'slow') await new Promise<void>((resume) => (finishSlow = resume));
        return [problem(text)];
      },
    });
    await editor.openSilently(file, 'slow');
    await expect.poll(() => finishSlow).toBeDefined();
    await editor.edit(file, 'quick');
    finishSlow?.();
    await editor.edit(file, 'last');
    expect(editor.published.map(({ diagnostics }) => diagnostics[0]?.message)).toEqual(['quick', 'last']);
  });

  test('wait for a pause in typing, and are withdrawn on closing', async () => {
    const editor = await serveToy({ check: ({ text }) => [problem(text)] }, { debounceMs: 300 });
    await editor.open(file, 'a');
    await Promise.all(['ab', 'abc', 'abcd'].map((text) => editor.edit(file, text)));
    await Promise.all([editor.nextDiagnostics(file), editor.close(file)]);
    expect(editor.published.map(({ diagnostics }) => diagnostics[0]?.message)).toEqual([
      'a',
      'abcd',
      undefined,
    ]);
  });

  test('report a fault of ours, and the server goes on', async () => {
    const fail = () => {
      throw new Error('boom');
    };
    const editor = await serveToy({ check: ({ text }) => (text === 'x' ? fail() : []), hover: fail });
    expect(await editor.open(file, 'x')).toMatchObject([{ code: 'trellis/internal-error' }]);
    expect(await editor.hover(file, 0)).toBeUndefined();
    expect(await editor.edit(file, 'y')).toEqual([]);
    expect(editor.log).toEqual([expect.stringContaining('boom'), expect.stringContaining('boom')]);
  });

  test('refuse a file past the size limit', async () => {
    const editor = await serveToy({ check: () => [problem('checked')] });
    const refused = await editor.open(file, 'x'.repeat(MAX_FILE_BYTES + 1));
    expect(refused).toMatchObject([{ code: 'trellis/unreadable-file' }]);
  });

  test('keep the errors when there are too many to publish', async () => {
    const many = Array.from({ length: MAX_PUBLISHED_PROBLEMS }, () => problem('minor'));
    const editor = await serveToy({ check: () => [...many, problem('grave', { severity: 'error' })] });
    const seen = await messages(editor.open(file, 'x'));
    expect([seen.length, seen[0]]).toEqual([MAX_PUBLISHED_PROBLEMS, 'grave']);
  });

  test('know of a byte-order mark that the editor hides, and can remove it', async () => {
    writeFileSync(file, '\ufefftext');
    const editor = await serveToy({
      check: ({ encoding }) => (encoding === 'utf-8' ? [] : [problem(encoding, { code: 'toy/encoding' })]),
    });
    const [diagnostic] = await editor.open(file, 'text');
    const [fix] = await editor.fixes(file, diagnostic!);
    const mended = editor.nextDiagnostics(file);
    await editor.connection.sendRequest(lsp.ExecuteCommandRequest.type, fix!.command!);
    expect(await mended).toEqual([]);
    expect(readFileSync(file, 'utf8')).toBe('text');
  });
});

test('a language is chosen by id, path or content, and other files are left alone', async () => {
  const editor = await serveToy({ check: () => [problem('ours')], recognises: ({ text }) => text === 'toy' });
  await editor.openSilently(join(folder, 'foreign'), 'x');
  await editor.open(join(folder, 'by-id'), 'x', 'toy');
  await editor.open(file, 'x', 'conf');
  await editor.open(join(folder, 'by-content'), 'toy');
  expect(editor.published).toHaveLength(3);
  expect(await editor.edit(join(folder, 'by-content'), 'no longer')).toEqual([]);
});

describe.each([
  ['asks for them', undefined],
  ['cannot be asked', {}],
])('settings of a client that %s', (_, capabilities) => {
  const quotesSettings: Partial<Language> = {
    check: (_document, { settings }) => [problem(`${settings.slurmVersion} ${settings.strict}`)],
  };

  test('apply from the start and after a change', async () => {
    const editor = await serveToy(quotesSettings, {
      capabilities,
      settings: { slurm: { version: '22.05' } },
    });
    expect(await messages(editor.open(file, 'x'))).toEqual(['22.05 false']);
    void editor.configure({ slurm: { version: '23.11' }, gourd: { strict: true } });
    expect(await messages(editor.nextDiagnostics(file))).toEqual(['23.11 true']);
  });

  test("fall back on the cluster's release, then the newest", async () => {
    const settings = { slurm: { version: 'auto' }, gourd: 7 };
    const editor = await serveToy(quotesSettings, { capabilities, settings });
    expect(await messages(editor.open(file, 'x'))).toEqual([`${NEWEST_RELEASE} false`]);
    void editor.connection.sendNotification(CLUSTER_CHANGED.method, {
      remote: false,
      facts: { release: '24.05' },
    });
    expect(await messages(editor.nextDiagnostics(file))).toEqual(['24.05 false']);
  });
});

describe('features', () => {
  const span = { start: 0, end: 2 };
  const parts: Partial<Language> = {
    complete: () => [{ label: 'key', kind: 'key', span, snippet: 'key = "${1:x}"$0' }],
    outline: () => [
      {
        name: 'a',
        kind: 'section',
        span,
        nameSpan: span,
        children: [{ name: 'b', kind: 'key', span, nameSpan: span }],
      },
    ],
    foldingRanges: () => [span, { start: 0, end: 6 }],
    references: ({ path }) => [true, false].map((isDeclaration) => ({ path, span, isDeclaration })),
    rename({ path }, _offset, name) {
      if (name === '') throw new UserError('No name.', 'Type one.');
      return [{ path, span, text: name }];
    },
  };

  test.each([
    [undefined, 'key = "${1:x}"$0', ['a']],
    [{}, 'key = "x"', ['a', 'b']],
  ])('suit what the client can do', async (capabilities, newText, symbols) => {
    const editor = await serveToy(parts, { capabilities });
    await editor.open(file, 'ke');
    expect(await editor.complete(file, 'ke')).toMatchObject([{ textEdit: { newText } }]);
    const outline = await editor.connection.sendRequest(lsp.DocumentSymbolRequest.type, editor.about(file));
    expect(outline?.map(({ name }) => name)).toEqual(symbols);
  });

  test('fold, find and rename', async () => {
    const editor = await serveToy(parts);
    const { connection } = editor;
    await editor.open(file, 'ab\ncd\nef');
    const at = editor.at(file, 1);
    expect(await connection.sendRequest(lsp.FoldingRangeRequest.type, at)).toEqual([
      { startLine: 0, endLine: 1 },
    ]);
    const context = { includeDeclaration: false };
    expect(await connection.sendRequest(lsp.ReferencesRequest.type, { ...at, context })).toHaveLength(1);
    const rename = (newName: string) => connection.sendRequest(lsp.RenameRequest.type, { ...at, newName });
    expect(editor.textAfter(file, await rename('z'))).toBe('z\ncd\nef');
    await expect(rename('')).rejects.toThrow('No name. Type one.');
  });
});

test.each([
  ['a = ${1:b ${2:c}} $3${0}', 'a = b c '],
  ['${1|yes,no|}', 'yes'],
  ['{ url = "$1" }', '{ url = "" }'],
  ['\\$HOME \\\\ ${1:\\}}', '$HOME \\ }'],
])('the snippet %s reads as plain text', (snippet, text) => {
  expect(snippetAsText(snippet)).toBe(text);
});
