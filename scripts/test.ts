// `npm test [checks|unit|cluster|windows|editor…]`: the static checks and the tiers, or those named.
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
if (chosen.includes('checks')) outcomes.push(await checkManifest());
if (TIERS.some((tier) => chosen.includes(tier))) outcomes.push(await runScript('build'));
// The cluster tier mostly waits for Slurm, so the work that needs a processor is done meanwhile.
const isBeside = chosen.includes('checks') || chosen.includes('unit');
const cluster = chosen.includes('cluster') ? runTier('cluster', isBeside) : undefined;
if (chosen.includes('checks')) for (const script of CHECKS) outcomes.push(await runScript(script));
if (chosen.includes('unit')) outcomes.push(await runTier('unit'));
if (cluster) {
  const { output, ...outcome } = await cluster;
  if (output !== undefined) console.log(`\n== cluster\n${output}`);
  outcomes.push(outcome);
}
if (chosen.includes('windows')) outcomes.push(await runTier('windows'));
if (chosen.includes('editor')) outcomes.push(await runTier('editor'));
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

/** With `holdOutput`, what it prints is returned instead. */
async function runTier(name: Tier, holdOutput = false): Promise<Outcome & { output?: string }> {
  console.log(`\n== ${name}${holdOutput ? ' (in the background)' : ''}`);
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
    stdio: holdOutput ? 'pipe' : 'inherit',
    all: holdOutput,
    reject: false,
    preferLocal: true,
    env: { TRELLIS_BUILT: '1' },
  } as const;
  const result = await execa('vitest', args, options);
  const { numPassedTests, numFailedTests } = readReport(file);
  // A failed set-up or an unhandled error fails the run without failing any one test.
  const failed = Math.max(numFailedTests, Number(result.failed));
  return { name, passed: numPassedTests, failed, note: seconds(result.durationMs), output: result.all };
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
