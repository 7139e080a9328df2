// How the plotting library, the rasteriser and its font get into dist/.
import { copyFile, mkdir } from 'node:fs/promises';
import { build, type BuildOptions, type Plugin } from 'esbuild';

const LICENCES = {
  'Arimo.txt': '@expo-google-fonts/arimo/LICENSE_FONT',
  'ECharts.txt': 'echarts/LICENSE',
  'ECharts-notice.txt': 'echarts/NOTICE',
};

/** The page and the command line's chunks load one copy of ECharts, and both lie one folder below dist/. */
export const sharedPlotting: Plugin = {
  name: 'shared-plotting',
  setup(bundler) {
    Object.assign(bundler.initialOptions, {
      loader: { '.wasm': 'file', '.ttf': 'file' },
      assetNames: 'assets/[name]',
    } satisfies BuildOptions);
    bundler.onResolve({ filter: /\/echarts$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { path: '../webview/echarts.js', external: true } : undefined,
    );
  },
};

export async function buildPlotting(options: BuildOptions): Promise<void> {
  await build({
    ...options,
    entryPoints: { 'webview/echarts': 'core/experiment/analysis/plots/echarts.ts' },
    format: 'esm',
    target: 'es2022',
  });
  await mkdir('dist/licences', { recursive: true });
  for (const [name, source] of Object.entries(LICENCES)) {
    await copyFile(`node_modules/${source}`, `dist/licences/${name}`);
  }
}
