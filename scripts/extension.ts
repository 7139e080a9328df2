// How the extension gets into dist/, in pieces, so that activation reads only what it runs.
import { mkdir, writeFile } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { build, transform, type BuildOptions, type OutputFile, type Plugin } from 'esbuild';

const EVERYWHERE = 'activation';

/**
 * esbuild makes a piece for each set of importers, which would cut what activation runs into dozens of files.
 * When every piece imports all of it, it stays in one.
 */
const oneFirstPiece: Plugin = {
  name: 'one-first-piece',
  setup(bundler) {
    bundler.onResolve({ filter: new RegExp(`^${EVERYWHERE}$`) }, ({ path }) => ({
      path,
      namespace: EVERYWHERE,
    }));
    bundler.onLoad({ filter: /./, namespace: EVERYWHERE }, () => ({
      contents: "import './client/extension';",
      resolveDir: '.',
    }));
  },
};

/** VS Code loads CommonJS and esbuild splits only ES modules, so each piece is converted afterwards. */
export async function buildExtension(options: BuildOptions): Promise<void> {
  const { outputFiles } = await build({
    ...options,
    entryPoints: { extension: 'client/extension.ts' },
    inject: [EVERYWHERE],
    plugins: [oneFirstPiece, ...(options.plugins ?? [])],
    format: 'esm',
    splitting: true,
    chunkNames: 'extension/[name]-[hash]',
    outExtension: { '.js': '.cjs' },
    sourcemap: 'inline',
    write: false,
  });
  await Promise.all(outputFiles.map((file) => writeAsCommonJs(file, options)));
}

async function writeAsCommonJs({ path, text }: OutputFile, { minify }: BuildOptions): Promise<void> {
  const { code, map } = await transform(text, {
    format: 'cjs',
    platform: 'node',
    // `import()` becomes `require`, which alone can reach the `vscode` module.
    supported: { 'dynamic-import': false },
    // Packages pass this to `createRequire`, which takes a path as well.
    define: { 'import.meta.url': '__filename' },
    minify,
    sourcemap: 'external',
  });
  await mkdir(dirname(path), { recursive: true });
  await writeFile(path, `${code}//# sourceMappingURL=${basename(path)}.map\n`);
  await writeFile(`${path}.map`, map);
}
