// Bundles the extension, the language server, the command line and the webviews into dist/.
import { rm } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { globSync } from 'tinyglobby';
import { bundledText, rawText } from './embedding';
import { buildExtension } from './extension';
import { writeLicences } from './licences';
import { buildPlotting, sharedPlotting } from './plotting';
import { slimZod } from './slim-zod';
import { writeVsixReadme } from './vsix-readme';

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

const mainApart: Plugin = {
  name: 'main-apart',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\/main$/ }, () => ({ path: './main.js', external: true })),
};

await rm('dist', { recursive: true, force: true });
await Promise.all([
  buildPlotting(shared),
  buildExtension(node),
  build({
    ...node,
    entryPoints: { cli: 'cli/entry.ts' },
    format: 'esm',
    target: 'node10',
    supported: { 'dynamic-import': true },
    plugins: [mainApart],
  }),
  // Split into chunks, so that a verb loads only what it uses.
  build({
    ...node,
    entryPoints: { main: 'cli/main.ts', server: 'server/main.ts' },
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
await Promise.all([writeLicences(), writeVsixReadme()]);
