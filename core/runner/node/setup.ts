// A program's `setup`: shell lines whose variables its runs inherit.
import { once } from 'node:events';
import * as fs from 'node:fs';
import { codeOf, messageOf } from '../../errors';
import { WINDOWS } from '../../hosts/programs';
import { quoteCommand } from '../../hosts/quote';
import { startProgram } from '../../hosts/start-program';
import type { BatchProgram } from '../protocol';
import type { Batch } from './batch';

const REPORT = "require('fs').writeFileSync(process.argv[1], JSON.stringify(process.env))";

export class SetupError extends Error {
  constructor(readonly output: string) {
    const last = output.trim().split('\n').slice(-2).join(' ').slice(-500);
    super(`Its setup failed: ${last || 'it left the shell'}. Mend \`setup\`.`);
  }
}

const done = new Map<string, Promise<NodeJS.ProcessEnv | SetupError>>();

/** Programs with the same lines share one run of them. */
export async function environmentOf(
  batch: Batch,
  program: BatchProgram,
): Promise<NodeJS.ProcessEnv | SetupError> {
  const key = JSON.stringify([program.home, program.setup]);
  if (program.setup !== null && !done.has(key)) done.set(key, runLines(batch, program, done.size));
  const env = (await done.get(key)) ?? process.env;
  return env instanceof SetupError ? env : { PYTHONUNBUFFERED: '1', ...env };
}

/** On Windows, `PATH` replaces `Path`. */
export function withVariables(
  env: NodeJS.ProcessEnv,
  variables: Readonly<Record<string, string>>,
): NodeJS.ProcessEnv {
  const names = new Set(WINDOWS ? Object.keys(variables).map((name) => name.toUpperCase()) : []);
  return {
    ...Object.fromEntries(Object.entries(env).filter(([name]) => !names.has(name.toUpperCase()))),
    ...variables,
  };
}

async function runLines(
  batch: Batch,
  { setup, home }: BatchProgram,
  number: number,
): Promise<NodeJS.ProcessEnv | SetupError> {
  const [script, log, report] = ['sh', 'log', 'json'].map((ending) =>
    batch.file(`setup-${number}.${ending}`),
  ) as [string, string, string];
  fs.writeFileSync(script, setup ?? '');
  fs.writeFileSync(report, '', { mode: 0o600 });
  const output = fs.openSync(log, 'w');
  const reporter = ['env', 'ELECTRON_RUN_AS_NODE=1', process.execPath, '-e', REPORT, report];
  const runWith = async (shell: string) => {
    await once(
      startProgram([shell, script, quoteCommand(reporter)], { cwd: home, stdio: ['ignore', output, output] }),
      'exit',
    );
  };
  try {
    await runWith('bash').catch((error: unknown) =>
      codeOf(error) === 'ENOENT' ? runWith('/bin/sh') : Promise.reject(error as Error),
    );
    const text = fs.readFileSync(report, 'utf8');
    return text === ''
      ? new SetupError(fs.readFileSync(log, 'utf8'))
      : (JSON.parse(text) as NodeJS.ProcessEnv);
  } catch (error) {
    return new SetupError(
      WINDOWS && codeOf(error) === 'ENOENT' ? 'it needs bash, which Git for Windows has' : messageOf(error),
    );
  } finally {
    fs.closeSync(output);
    fs.rmSync(report, { force: true });
  }
}
