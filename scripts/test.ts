// `npm test [checks|unit|cluster|editor…]`: the static checks and the three tiers, or those named.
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
const CHECKS = ['lint:js', 'lint:format', 'lint:python', 'typecheck:js', 'typecheck:python'];
const REPORTS = '.cache/reports';
const reportSchema = z.object({ numPassedTests: z.number(), numFailedTests: z.number() });

const chosen = process.argv.length > 2 ? process.argv.slice(2) : PARTS;
if (!chosen.every((part) => PARTS.includes(part))) {
  console.error(`Usage: npm test [${PARTS.join('|')}…]\nFor one file: npx vitest run FILE`);
  process.exit(2);
}

const outcomes: Outcome[] = [];
if (chosen.includes('checks')) {
  outcomes.push(await checkManifest());
  for (const script of CHECKS) outcomes.push(await runScript(script));
}
const tiers = TIERS.filter((tier) => chosen.includes(tier));
if (tiers.length > 0) outcomes.push(await runScript('build'));
for (const tier of tiers) outcomes.push(await runTier(tier));
summarise();

/** Before the build, which would bring package.json up to date and hide that it was not. */
async function checkManifest(): Promise<Outcome> {
  if ((await renderManifest()) === readFileSync('package.json', 'utf8'))
    return { name: 'manifest', passed: 1, failed: 0 };
  return { name: 'manifest', passed: 0, failed: 1, note: 'package.json was not current: npm run manifest' };
}

async function runScript(name: string): Promise<Outcome> {
  console.log(`\n== ${name}`);
  const { failed, durationMs } = await execa('npm', ['run', '-s', name], { stdio: 'inherit', reject: false });
  return { name, passed: Number(!failed), failed: Number(failed), note: seconds(durationMs) };
}

async function runTier(name: Tier): Promise<Outcome> {
  console.log(`\n== ${name}`);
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
  const options = {
    stdio: 'inherit',
    reject: false,
    preferLocal: true,
    env: { TRELLIS_BUILT: '1' },
  } as const;
  const result = await execa('vitest', args, options);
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
