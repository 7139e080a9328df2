import { readFile } from 'node:fs/promises';
import fontUrl from '@expo-google-fonts/arimo/400Regular/Arimo_400Regular.ttf';
import { initWasm, Resvg } from '@resvg/resvg-wasm';
import wasmUrl from '@resvg/resvg-wasm/index_bg.wasm';
import type { ImageFormat } from '../../core/analysis/formats';
import { pdfOf } from '../../core/analysis/plots/pdf';
import { PNG_SCALE } from '../../core/analysis/plots/svg';

/** Draws with a font of our own, since a login node may have none. The rasteriser starts only once a process. */
export async function imageOf(svg: string, format: ImageFormat): Promise<string | Uint8Array> {
  const read = (url: string) => readFile(new URL(url, import.meta.url));
  if (format === 'svg') return svg;
  if (format === 'pdf') return pdfOf(svg, await read(fontUrl));
  await initWasm(await read(wasmUrl));
  const font = { fontBuffers: [await read(fontUrl)], defaultFontFamily: 'Arimo' };
  return new Resvg(svg, { font, fitTo: { mode: 'zoom', value: PNG_SCALE } }).render().asPng();
}
