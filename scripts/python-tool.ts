// `tsx scripts/python-tool.ts TOOL [ARGUMENT…]` runs one of the pinned Python tools, installing them on first use.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';

const REQUIREMENTS = 'scripts/requirements.txt';
const VENV = '.cache/python';
const BIN = join(VENV, process.platform === 'win32' ? 'Scripts' : 'bin');
const INSTALLED = join(VENV, 'requirements.txt');

const wanted = readFileSync(REQUIREMENTS, 'utf8');
if (!existsSync(INSTALLED) || readFileSync(INSTALLED, 'utf8') !== wanted) {
  console.error(`Installing the Python tools in ${VENV}...`);
  await run('python3', ['-m', 'venv', '--clear', VENV]);
  await run(join(BIN, 'pip'), ['install', '--quiet', '--disable-pip-version-check', '-r', REQUIREMENTS]);
  writeFileSync(INSTALLED, wanted);
}
const [tool = '', ...args] = process.argv.slice(2);
await run(join(BIN, tool), args);

async function run(program: string, programArguments: readonly string[]): Promise<void> {
  const { failed, exitCode } = await execa(program, programArguments, { stdio: 'inherit', reject: false });
  if (exitCode === undefined) console.error(`Cannot run ${program}. The checks need Python 3.10 or later.`);
  if (failed) process.exit(exitCode ?? 1);
}
