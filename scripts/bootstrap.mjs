// `node scripts/bootstrap.mjs SCRIPT [ARGUMENT…]` installs the packages if need be, then runs an npm script.
// It is plain JavaScript and imports no package, since on a fresh clone there are none.
import { spawnSync } from 'node:child_process';
import { existsSync, lstatSync, mkdirSync, readFileSync, realpathSync, unlinkSync } from 'node:fs';
import { join } from 'node:path';

const OLDEST_NODE = 20;

const [script, ...args] = process.argv.slice(2);
undoStrayLink();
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

/**
 * `npm install --global GIT_URL` prepares a temporary clone with a second npm, which inherits `--global` and so
 * links the clone in where the package is about to be unpacked. The package would then vanish with the clone.
 */
function undoStrayLink() {
  const {
    npm_config_global_prefix: prefix,
    npm_package_name: name,
    _PACOTE_NO_PREPARE_: isSecondNpm,
  } = process.env;
  const clone = realpathSync('.');
  if (!prefix || !name || isSecondNpm || !/_cacache.tmp.git-clone\w+$/.test(clone)) return;
  const link = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', name);
  if (!existsSync(link) || realpathSync(link) !== clone) return;
  unlinkSync(link);
  mkdirSync(link);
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
