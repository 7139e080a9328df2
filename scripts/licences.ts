// The licences of the packages that are bundled into dist/, which must travel with it.
import { existsSync } from 'node:fs';
import { readdir, readFile, writeFile } from 'node:fs/promises';
import { globSync } from 'tinyglobby';
import { z } from 'zod';

/** They give files that no source map names. */
const ASSET_PACKAGES = ['node_modules/@expo-google-fonts/arimo'];

const mapSchema = z.object({ sources: z.array(z.string()) });
const manifestSchema = z.object({ name: z.string(), version: z.string(), license: z.string().optional() });

/** Call it when the bundles are written: their source maps tell what went in. */
export async function writeLicences(): Promise<void> {
  const folders = new Set(ASSET_PACKAGES);
  for (const map of globSync('dist/**/*.map')) {
    for (const source of mapSchema.parse(JSON.parse(await readFile(map, 'utf8'))).sources) {
      const folder = /(?:node_modules\/(?:@[^/]+\/)?[^/]+\/)+/.exec(source)?.[0];
      // A package's own map may name packages that its makers bundled into it.
      if (folder !== undefined && existsSync(folder)) folders.add(folder.slice(0, -1));
    }
  }
  const notices = await Promise.all([...folders].sort().map(noticeOf));
  await writeFile('dist/licences.txt', notices.join(`\n${'-'.repeat(80)}\n\n`));
}

async function noticeOf(folder: string): Promise<string> {
  const read = (file: string) => readFile(`${folder}/${file}`, 'utf8');
  const { name, version, license } = manifestSchema.parse(JSON.parse(await read('package.json')));
  const files = (await readdir(folder, { withFileTypes: true }))
    .filter((entry) => entry.isFile() && /^(licen[cs]e|notice)/i.test(entry.name))
    .map((entry) => entry.name);
  const texts = await Promise.all(files.sort().map(read));
  const title = `${name} ${version}${license === undefined ? '' : ` (${license})`}`;
  return `${[title, ...texts.map((text) => text.trim())].join('\n\n')}\n`;
}
