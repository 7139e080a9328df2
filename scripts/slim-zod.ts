import { readFile } from 'node:fs/promises';
import type { Plugin } from 'esbuild';

/**
 * esbuild cannot see which parts of zod's `z` object are used, and would keep all of them, with the messages in
 * fifty languages. Read as a namespace import it means the same, and loads in a fraction of the time.
 */
export const slimZod: Plugin = {
  name: 'slim-zod',
  setup(bundler) {
    bundler.onLoad({ filter: /\.ts$/, namespace: 'file' }, async ({ path }) => ({
      contents: (await readFile(path, 'utf8')).replace(
        /^import \{ z \} from 'zod'/m,
        "import * as z from 'zod'",
      ),
      loader: 'ts',
    }));
  },
};
