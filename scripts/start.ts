// `npm start`: packages the extension, and shows the example in an editor if there is one, else in the terminal.
import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { execa } from 'execa';
import { name, version } from '../package.json';

const EDITORS = ['code', 'codium', 'cursor', 'code-server'];
const EXAMPLE = resolve('examples/comparison');
const VSIX = resolve(`${name}-${version}.vsix`);
/** A profile of its own, so that trying Trellis changes nothing in the user's editor. */
const PROFILE = resolve('.cache/editor');

console.log('Building and packaging...');
await execa('npm', ['run', '-s', 'package'], { stdout: 'ignore', stderr: 'inherit' });
const editor = await findEditor();
if (editor === undefined || !(await openIn(editor))) await runInTerminal();
console.log(`\nThe extension is ${VSIX}\nTo install it: code --install-extension ${name}-${version}.vsix`);

async function findEditor(): Promise<string | undefined> {
  for (const candidate of EDITORS) {
    if (!(await execa(candidate, ['--version'], { reject: false, timeout: 30_000 })).failed) return candidate;
  }
  return undefined;
}

/** Returns whether it worked. code-server stays in the foreground until it is interrupted. */
async function openIn(command: string): Promise<boolean> {
  console.log(`Opening the example in ${command}...`);
  mkdirSync(PROFILE, { recursive: true });
  const profile = ['--extensions-dir', resolve(PROFILE, 'extensions')];
  // A window of the user's own would be reused, extensions and all, unless the data folder differs too.
  profile.push('--user-data-dir', resolve(PROFILE, 'data'));
  const run = (...args: string[]) =>
    execa(command, [...profile, ...args], { stdio: 'inherit', reject: false });
  if ((await run('--install-extension', VSIX, '--force')).failed) return false;
  const files = command === 'code-server' ? [EXAMPLE] : [EXAMPLE, resolve(EXAMPLE, 'gourd.toml')];
  const { failed, isTerminated } = await run(...files);
  return isTerminated || !failed;
}

async function runInTerminal(): Promise<void> {
  const trellis = (...args: string[]) => {
    console.log(`\n$ trellis ${args.join(' ')}`);
    return execa(process.execPath, [resolve('dist/cli.js'), ...args], { cwd: EXAMPLE, stdio: 'inherit' });
  };
  console.log(`Running the example in ${EXAMPLE}`);
  await trellis('run', 'local');
  await trellis('analyse', 'table', '-g', 'program', '--summary', '-f', 'wall-time,comparisons');
}
