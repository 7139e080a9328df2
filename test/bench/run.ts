// `npm run bench [name…]` runs the *.bench.ts files here whose names have one of the words, or all of them.
import { readdirSync } from 'node:fs';
import { cpus, totalmem } from 'node:os';
import { formatTable } from '../../cli/output';
import { buildOnce } from '../lab/build';
import type { Bench, Row } from './row';

const words = process.argv.slice(2);
const all = readdirSync(new URL('.', import.meta.url)).filter((name) => name.endsWith('.bench.ts'));
const chosen = all.filter((name) => words.length === 0 || words.some((word) => name.includes(word))).sort();
if (chosen.length === 0) {
  console.error(`No such benchmark. There are: ${all.join(', ').replaceAll('.bench.ts', '')}.`);
  process.exit(2);
}

await buildOnce();
console.log(
  `${cpus().length} × ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
);
const rows: Row[] = [];
for (const name of chosen) rows.push(...(await run(name)));
const missed = rows.filter((row) => !row.met).length;
console.log(`\n${rows.length - missed} met, ${missed} missed`);
process.exitCode = missed === 0 ? 0 : 1;

async function run(name: string): Promise<Row[]> {
  console.log(`\n${name}`);
  const measured = await measure(name).catch((error: unknown) => {
    console.error(error);
    return [{ what: name, figure: 'did not finish', target: 'to finish', met: false }];
  });
  console.log(
    formatTable([['what', 'figure', 'baseline', 'ratio', 'target', 'met'], ...measured.map(cells)]),
  );
  return measured;
}

async function measure(name: string): Promise<Row[]> {
  const module = (await import(`./${name}`)) as { default: Bench };
  return module.default();
}

function cells({ what, figure, baseline = '', ratio, target, met }: Row): string[] {
  return [what, figure, baseline, ratio?.toFixed(2) ?? '', target, met ? 'yes' : 'NO'];
}
