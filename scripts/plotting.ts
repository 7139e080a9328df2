// How the plotting library, the rasteriser and its font get into dist/.
import { build, type BuildOptions, type Plugin } from 'esbuild';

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
    entryPoints: { 'webview/echarts': 'core/analysis/plots/echarts.ts' },
    format: 'esm',
    target: 'es2022',
  });
}
