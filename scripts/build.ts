// Bundles the extension, the language server, the command line and the webviews into dist/.
import { rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { build, type BuildOptions } from 'esbuild';
import { globSync } from 'tinyglobby';
import { bundledText, rawText } from './embedding';
import { buildExtension } from './extension';
import { writeLicences } from './licences';
import { buildPlotting, sharedPlotting } from './plotting';
import { slimZod } from './slim-zod';

const shared: BuildOptions = {
  bundle: true,
  minify: !process.argv.includes('--debug'),
  sourcemap: 'linked',
  outdir: 'dist',
  plugins: [rawText, bundledText, sharedPlotting, slimZod],
  logLevel: 'warning',
};

const node: BuildOptions = {
  ...shared,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  // ssh2 tries these native modules and does without them.
  external: ['vscode', 'cpu-features', '*.node'],
};

await rm('dist', { recursive: true, force: true });
await Promise.all([
  buildPlotting(shared),
  buildExtension(node),
  // Split into chunks, so that a verb loads only what it uses. The editor's server is `cli.js lsp`.
  build({
    ...node,
    entryPoints: { cli: 'cli/main.ts' },
    format: 'esm',
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
    banner: {
      js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url),__dirname='.';",
    },
  }),
  build({
    ...shared,
    entryPoints: globSync('webview/*/main.ts').map((file) => ({
      in: file,
      out: `webview/${basename(dirname(file))}`,
    })),
    format: 'iife',
    target: 'es2022',
  }),
]);
await writeLicences();
