import { readFile, writeFile } from 'node:fs/promises';

const MANUAL = `## Documentation

Run **Trellis: Get Started** for a tour. The manual is in the folder \`docs\` of the installed extension, and starts
at \`docs/guide/tutorial.md\`.

`;

/**
 * The page that an editor shows for the extension. Links and pictures work there only with a web address, so
 * those into the repository go, and with them what the README says to somebody who has a clone.
 */
export async function writeVsixReadme(): Promise<void> {
  const text = (await readFile('README.md', 'utf8'))
    .replace(/<!-- clone -->[^]*?<!-- \/clone -->\n+/g, '')
    .replace(/^## Documentation\n\n(\|.*\n)+\n/m, MANUAL)
    .replace(/!\[[^\]]*\]\((?!https:)[^)]*\)\n*/g, '')
    .replace(/\[([^\]]*)\]\((?!https:)[^)]*\)/g, '$1');
  await writeFile('dist/README.md', text);
}
