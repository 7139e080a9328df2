// How programs that run elsewhere, such as the runner, get into a bundle as text.
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';

/** Gives `import text from './file?raw'` the meaning that it has in the tests' bundler. */
export const rawText: Plugin = {
  name: 'raw-text',
  setup(bundler) {
    bundler.onResolve({ filter: /\?raw$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.slice(0, -'?raw'.length)),
      suffix: '?raw',
    }));
    bundler.onLoad({ filter: /./ }, async ({ path, suffix }) =>
      suffix === '?raw' ? { contents: await readFile(path), loader: 'text' } : undefined,
    );
  },
};

/** `import text from './file?bundle'` embeds a program, bundled so that Node can run it by itself. */
export const bundledText: Plugin = {
  name: 'bundled-text',
  setup(bundler) {
    bundler.onResolve({ filter: /\?bundle$/ }, ({ path, resolveDir }) => ({
      path: resolve(resolveDir, path.replace(/\?bundle$/, '.ts')),
      namespace: 'bundle',
    }));
    bundler.onLoad({ filter: /./, namespace: 'bundle' }, async ({ path }) => {
      const { outputFiles } = await build({
        entryPoints: [path],
        bundle: true,
        minify: true,
        platform: 'node',
        write: false,
      });
      return { contents: outputFiles[0]?.text, loader: 'text' };
    });
  },
};
