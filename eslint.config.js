import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';

const EDITOR = { regex: '^vscode$|^vscode-languageclient', message: 'Only client/ knows the editor.' };
const PROTOCOL = { regex: '^vscode-languageserver', message: 'Only server/ knows the protocol.' };
const NODE = { regex: '^node:', message: 'A webview has no Node.' };

/** Forbids `folder` to import from the named top-level folders, from core's named parts, and `packages`. */
function layer(folder, { outer, inner = [], packages }) {
  const message = `${folder}/ must not know this: see docs/architecture.md.`;
  const patterns = [{ regex: `^(\\.\\./)+(${[...outer, ...inner].join('|')})/`, message }, ...packages];
  return { files: [`${folder}/**/*.ts`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

const core = { outer: ['client', 'server', 'webview', 'cli'], packages: [EDITOR, PROTOCOL] };

export default defineConfig(
  { ignores: ['dist/', '.cache/', 'test-results/'] },
  js.configs.recommended,
  {
    files: ['**/*.{js,mjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  {
    files: ['{core,server,client,cli,webview,scripts}/**/*.ts'],
    extends: [typescript.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': [
        'error',
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
      '@typescript-eslint/switch-exhaustiveness-check': [
        'error',
        { considerDefaultExhaustiveForUnions: true },
      ],
    },
  },
  {
    files: ['test/**/*.ts', '*.ts'],
    extends: [typescript.configs.recommended],
  },
  {
    files: ['client/**/*.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector:
            'CallExpression[callee.property.name=/^show(Information|Warning|Error)Message$/]:not(:has(Property[key.name="modal"]))',
          message: 'Use showNotice: VS Code hides notifications that come too fast.',
        },
      ],
    },
  },
  layer('core', core),
  layer('core/text', { ...core, inner: ['gourd', 'slurm', 'hosts', 'experiment'] }),
  layer('core/hosts', { ...core, inner: ['gourd', 'slurm', 'experiment'] }),
  layer('core/logs', { ...core, inner: ['gourd', 'slurm', 'experiment'] }),
  layer('core/slurm', { ...core, inner: ['gourd', 'experiment'] }),
  layer('core/gourd', { ...core, inner: ['experiment'] }),
  layer('core/project', { ...core, inner: ['slurm', 'experiment', 'analysis'] }),
  layer('core/experiment', { ...core, inner: ['analysis'] }),
  layer('core/metrics', { ...core, inner: ['analysis'] }),
  layer('core/analysis', { ...core, inner: ['hosts', 'slurm', 'experiment(?!/model)'] }),
  layer('server', { outer: ['client', 'webview', 'cli'], packages: [EDITOR] }),
  // The pages are the folders under webview/; client/webview/ has only files.
  layer('client', { outer: ['server', 'webview/[^/]+', 'cli'], packages: [PROTOCOL] }),
  layer('webview', { outer: ['client', 'server', 'cli'], packages: [EDITOR, PROTOCOL, NODE] }),
  layer('cli', { outer: ['client', 'webview'], packages: [EDITOR] }),
);
