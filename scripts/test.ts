// `npm test [checks|unit|cluster|site|windows|editor…]`: the static checks and the tiers, or those named.
import { mkdirSync, readFileSync, rmSync } from 'node:fs';
import { execa } from 'execa';
import { z } from 'zod';
import { missingFor, TIERS, type Tier } from '../test/lab/requirements';
import { renderManifest } from './manifest';

interface Outcome {
  readonly name: string;
  readonly passed: number;
  readonly failed: number;
  readonly note?: string;
}

const PARTS: readonly string[] = ['checks', ...TIERS];
const CHECKS = ['lint:js', 'lint:imports', 'lint:format', 'lint:python', 'typecheck:js', 'typecheck:python'];
/** Longest first, so that the short ones fill the gap at the end. Each tier has a cluster of its own. */
const ORDER: readonly Tier[] = ['editor', 'cluster', 'site', 'unit', 'windows'];
/** A tier waits as much as it works. More at once would make slow tests of quick ones on two cores. */
const AT_ONCE = 2;
const REPORTS = '.cache/reports';
const reportSchema = z.object({ numPassedTests: z.number(), numFailedTests: z.number() });

const chosen = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
if (!chosen.every((part) => PARTS.includes(part))) {
  console.error(`Usage: npm test [${PARTS.join('|')}…]\nFor one file: npx vitest run FILE`);
  process.exit(2);
}

const tiers = ORDER.filter((tier) => chosen.includes(tier));
const scripts = chosen.includes('checks') ? CHECKS : [];
const jobs = [...tiers.map((tier) => () => runTier(tier)), ...scripts.map((name) => () => runScript(name))];

const outcomes: Outcome[] = [];
if (scripts.length > 0) outcomes.push(await checkManifest());
if (tiers.length > 0) outcomes.push(await runScript('build'));
// The lanes share one iterator, so each job goes to one of them.
const queue = jobs.values();
const lane = async () => {
  for (const job of queue) outcomes.push(await job());
};
await Promise.all(Array.from({ length: AT_ONCE }, lane));
summarise();

/** Before the build, which would bring package.json up to date and hide that it was not. */
async function checkManifest(): Promise<Outcome> {
  if ((await renderManifest()) === readFileSync('package.json', 'utf8'))
    return { name: 'manifest', passed: 1, failed: 0 };
  return { name: 'manifest', passed: 0, failed: 1, note: 'package.json was not current: npm run manifest' };
}

async function runScript(name: string): Promise<Outcome> {
  const { failed, durationMs } = await run(name, 'npm', ['run', '-s', name]);
  return { name, passed: Number(!failed), failed: Number(failed), note: seconds(durationMs) };
}

/** Where there are several jobs, each one's output is held until it ends. */
async function run(name: string, program: string, args: readonly string[]) {
  const isHeld = jobs.length > 1;
  console.log(`\n== ${name}${isHeld ? ' has started' : ''}`);
  const options = { all: isHeld, reject: false, preferLocal: true, env: { TRELLIS_BUILT: '1' } } as const;
  const result = await execa(program, args, {
    ...options,
    stdio: isHeld ? ['ignore', 'pipe', 'pipe'] : 'inherit',
  });
  if (isHeld) console.log(`\n== ${name}\n${String(result.all)}`);
  return result;
}

async function runTier(name: Tier): Promise<Outcome> {
  const missing = missingFor(name);
  if (missing.length > 0) {
    const note = `NOT RUN: this machine lacks ${missing.join(', ')}. See docs/development.md.`;
    console.error(`${'!'.repeat(80)}\nThe ${name} tier was ${note}\n${'!'.repeat(80)}`);
    return { name, passed: 0, failed: Number(process.env.CI === 'true'), note };
  }
  const file = `${REPORTS}/${name}.json`;
  mkdirSync(REPORTS, { recursive: true });
  rmSync(file, { force: true });
  const args = [
    'run',
    '--project',
    name,
    '--reporter=default',
    '--reporter=json',
    `--outputFile.json=${file}`,
  ];
  const result = await run(name, 'vitest', args);
  const { numPassedTests, numFailedTests } = readReport(file);
  // A failed set-up or an unhandled error fails the run without failing any one test.
  const failed = Math.max(numFailedTests, Number(result.failed));
  return { name, passed: numPassedTests, failed, note: seconds(result.durationMs) };
}

function readReport(file: string): z.output<typeof reportSchema> {
  try {
    return reportSchema.parse(JSON.parse(readFileSync(file, 'utf8')));
  } catch {
    return { numPassedTests: 0, numFailedTests: 1 };
  }
}

function summarise(): void {
  console.log();
  for (const { name, passed, failed, note = '' } of outcomes) {
    const verdict = failed > 0 ? 'FAILED' : passed > 0 ? 'ok' : '-';
    console.log(
      `${name.padEnd(18)}${verdict.padEnd(8)}${`${passed}/${passed + failed}`.padEnd(11)}${note}`.trimEnd(),
    );
  }
  const total = (key: 'passed' | 'failed') => outcomes.reduce((sum, outcome) => sum + outcome[key], 0);
  console.log(`\n${total('passed')} passed, ${total('failed')} failed`);
  process.exitCode = total('failed') > 0 ? 1 : 0;
}

function seconds(milliseconds: number): string {
  return `${Math.round(milliseconds / 1000)} s`;
}
