import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { generatePages } from '../../../scripts/docs';
import { ROOT } from '../../lab/project';

const PAGES = globSync(['README.md', 'docs/**/*.md', 'media/**/*.md'], { cwd: ROOT });

const read = (path: string) => readFileSync(join(ROOT, path), 'utf8');
const prose = (path: string) => read(path).replace(/```[^]*?```/g, '');

function anchorsOf(path: string): string[] {
  return [...prose(path).matchAll(/^#+ (.*)$/gm)].map(([, title]) =>
    title!
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

test('the generated pages are current: npm run docs', async () => {
  const pages = await generatePages();
  expect(pages.length).toBeGreaterThan(0);
  for (const { path, text } of pages) expect(read(path), path).toBe(text);
});

test.each(PAGES)('the links in %s lead somewhere', (page) => {
  const links = [...prose(page).matchAll(/\]\((?!\w+:)([^)#\s]*)(?:#([^)]+))?\)/g)];
  const broken = links.filter(([, file, anchor]) => {
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(join(ROOT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test('the README leads to every page', () => {
  const unlisted = PAGES.filter(
    (page) => page.startsWith('docs/') && !read('README.md').includes(`(${page})`),
  );
  expect(unlisted).toEqual([]);
});

test('the paths of the project that the pages name exist', () => {
  const named = PAGES.flatMap((page) => [
    ...prose(page).matchAll(/`((?:core|server|client|webview|cli|scripts|test)\/[\w./-]+)`/g),
  ]).map(([, path]) => path!);
  expect(named.length).toBeGreaterThan(0);
  expect(named.filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
});
