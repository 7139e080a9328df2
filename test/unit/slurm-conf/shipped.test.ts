import { execa } from 'execa';
import { expect, test } from 'vitest';
import { snippetAsText } from '../../../server/lsp/snippet';
import cgroup from '../../../syntaxes/cgroup-conf.snippets.json';
import gres from '../../../syntaxes/gres-conf.snippets.json';
import slurm from '../../../syntaxes/slurm-conf.snippets.json';
import slurmdbd from '../../../syntaxes/slurmdbd-conf.snippets.json';
import topology from '../../../syntaxes/topology-conf.snippets.json';
import { ROOT } from '../../lab/project';
import { checkMarked } from './marked';

const textOf = (...snippets: { body: string[] }[]) =>
  snippets.map(({ body }) => snippetAsText(body.join('\n'))).join('\n');

test('the grammar gives each token its scope', async () => {
  const grammars = ['gres', 'slurm'].flatMap((name) => ['-g', `syntaxes/${name}-conf.tmLanguage.json`]);
  const options = { cwd: ROOT, preferLocal: true, reject: false };
  const { stdout, exitCode } = await execa(
    'vscode-tmgrammar-test',
    [...grammars, 'test/unit/slurm-conf/scopes.txt'],
    options,
  );
  expect(stdout).toContain('scopes.txt run success');
  expect(exitCode).toBe(0);
});

test.each(Object.values(gres))('the snippet $prefix is a sound gres.conf', (snippet) =>
  checkMarked('gres.conf', textOf(snippet)),
);

test.each(Object.values(topology))('the snippet $prefix is a sound topology.conf', (snippet) =>
  checkMarked('topology.conf', textOf(snippet), { release: '24.11' }),
);

test('the snippets of the other files add up to sound files', () => {
  checkMarked('cgroup.conf', textOf(...Object.values(cgroup)));
  checkMarked('slurmdbd.conf', textOf(...Object.values(slurmdbd)));
  checkMarked('slurm.conf', `GresTypes=gpu\n${textOf(...Object.values(slurm))}`);
});
