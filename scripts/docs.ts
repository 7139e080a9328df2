// `npm run docs` writes the pages that the files in scripts/docs/ generate from the code.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import { globSync } from 'tinyglobby';

export interface GeneratedPage {
  readonly path: string;
  readonly text: string;
}

export async function generatePages(): Promise<GeneratedPage[]> {
  const pages: GeneratedPage[] = [];
  for (const file of globSync('scripts/docs/*.ts').sort()) {
    const module = (await import(pathToFileURL(file).href)) as {
      default: () => GeneratedPage | Promise<GeneratedPage>;
    };
    pages.push(await module.default());
  }
  return pages;
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  for (const { path, text } of await generatePages()) {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text);
    console.log(path);
  }
}
