// `node scripts/bootstrap.mjs SCRIPT [ARGUMENT…]` installs the packages if need be, then runs an npm script.
// It is plain JavaScript and imports no package, since on a fresh clone there are none.
import { spawnSync } from 'node:child_process';
import { lstatSync, readFileSync } from 'node:fs';

const OLDEST_NODE = 20;

const [script, ...args] = process.argv.slice(2);
installDependencies();
npm(['run', '-s', script, '--', ...args]);

function installDependencies() {
  if (parseInt(process.versions.node) < OLDEST_NODE) {
    console.error(`Trellis needs Node ${OLDEST_NODE} or later, and this is ${process.version}.`);
    process.exit(1);
  }
  // A link leads to packages that other checkouts use too, and `npm ci` would empty it.
  if (lstatSync('node_modules', { throwIfNoEntry: false })?.isSymbolicLink()) return;
  const { packages } = readJson('package-lock.json');
  const wanted = Object.entries(packages).filter(([path, { optional }]) => path && !optional);
  if (wanted.every(([path, { version }]) => readJson(`${path}/package.json`)?.version === version)) return;
  console.error('Installing packages...');
  // No package needs its install script. The other flags undo what an outer `npm install` passes down.
  const flags = [
    '--ignore-scripts',
    '--include=dev',
    '--no-global',
    '--location=project',
    '--prefix=.',
    '--no-dry-run',
  ];
  npm(['ci', ...flags, '--no-audit', '--no-fund', '--loglevel=error'], ['ignore', 2, 2]);
}

/** Runs npm, and ends this process if it fails. */
function npm(args, stdio = 'inherit') {
  const { status } = spawnSync(process.execPath, [process.env.npm_execpath, ...args], { stdio });
  if (status !== 0) process.exit(status ?? 1);
}

function readJson(path) {
  try {
    return JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    return undefined;
  }
}
