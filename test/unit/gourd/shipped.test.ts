import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { CONFIG_FORMAT } from '../../../core/gourd/format/format';
import type { Field, Shape } from '../../../core/gourd/format/shape';
import { parseToml } from '../../../core/gourd/toml/document';
import { nodeAt, plainValueOf } from '../../../core/gourd/toml/tree';
import gourdTomlReference from '../../../scripts/docs/gourd-toml';
import { gourdLanguage } from '../../../server/gourd/language';
import { snippetAsText } from '../../../server/lsp/snippet';
import snippets from '../../../syntaxes/gourd.snippets.json';
import { useProject } from '../../lab/fixtures';
import { ROOT } from '../../lab/project';
import { documentIn, FILES, workspaceWith } from './fixture';

const project = useProject({ ...FILES, 'train.py': '', solver: '#!/bin/sh\n', 'inputs/small.txt': '' });

async function seriousProblemsIn(text: string): Promise<string[]> {
  const problems = await gourdLanguage.check(documentIn(project, text), workspaceWith());
  return problems.filter(({ severity }) => severity !== 'info').map(({ message }) => message);
}

test('the grammar gives each token its scope', async () => {
  const files = ['-g', 'syntaxes/gourd.tmLanguage.json', 'test/unit/gourd/scopes.txt'];
  const { stdout, exitCode } = await execa('vscode-tmgrammar-test', files, {
    cwd: ROOT,
    preferLocal: true,
    reject: false,
  });
  expect(stdout).toContain('scopes.txt run success');
  expect(exitCode).toBe(0);
});

test.each(Object.values(snippets))('the snippet $prefix is right', async ({ prefix, body }) => {
  const text =
    (prefix === 'experiment' ? '' : '[program.train]\ncommand = "true"\n') + snippetAsText(body.join('\n'));
  expect(await seriousProblemsIn(text)).toEqual([]);
});

test("each key's example is a value that it takes", () => {
  const fieldsIn = (shape?: Shape): [string, Field][] =>
    shape
      ? [...(shape.fields ?? [])]
          .flatMap(([name, field]): [string, Field][] => [[name, field], ...fieldsIn(field.shape)])
          .concat(fieldsIn(shape.entry), fieldsIn(shape.alternative))
      : [];
  const fields = fieldsIn(CONFIG_FORMAT).filter(([, { shape }]) => shape.form !== 'table');
  const refused = fields.filter(([, { shape, example }]) => {
    const value = nodeAt(parseToml(`v = ${example}`).root, 'v');
    return !value || !shape.schema.safeParse(plainValueOf(value)).success;
  });
  expect(fields.length).toBeGreaterThan(40);
  expect(refused.map(([name]) => name)).toEqual([]);
});

test('the reference is current, and its opening example is a valid config', async () => {
  const { path, text } = gourdTomlReference();
  expect(readFileSync(join(ROOT, path), 'utf8')).toBe(text);
  expect(await seriousProblemsIn(/```toml\n(.*?)```/s.exec(text)?.[1] ?? '')).toEqual([]);
});
