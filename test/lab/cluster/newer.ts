// Debian 13's /usr in a folder: Slurm 24.11, OpenSSH 10, Python 3.13 and gdb 16.
import { copyFileSync, existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync } from 'node:fs';
import { renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { homedir, machine } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';

const SUITE = 'trixie';
const PACKAGES = [
  '?essential',
  'slurm-wlm',
  'slurm-wlm-jwt-plugin',
  'slurmdbd',
  'openssh-server',
  'python3',
  'procps',
  'gdb',
  'git',
  'tcsh',
];
/** Change its number with the packages. */
const CACHE = join(homedir(), '.cache/trellis-lab', `${SUITE}-2`);

/**
 * A command that runs with Debian 13's /usr in place of this machine's, as do its children. All else is shared:
 * users, /tmp, the network. Needs root, and {@link installNewer}.
 */
export function inNewer(command: readonly string[]): [string, ...string[]] {
  const script = '[ /usr -ef "$0" ] || mount --bind "$0" /usr; exec "$@"';
  // sh would drop exported functions.
  return ['unshare', '--mount', 'bash', '--norc', '-c', script, CACHE, ...command];
}

/** Unpacks the packages from the mirror that apt already uses, once. Nothing is installed on the machine itself. */
export async function installNewer(): Promise<void> {
  if (existsSync(CACHE)) return;
  console.error(`Installing Slurm 24.11 in ${CACHE}, once.`);
  mkdirSync(dirname(CACHE), { recursive: true });
  const staging = mkdtempSync(`${CACHE}-`);
  try {
    for (const archive of await download(staging)) await execa('dpkg-deb', ['--extract', archive, staging]);
    await configure(join(staging, 'usr'));
    // Another checkout may have been faster.
    if (!existsSync(CACHE)) renameSync(join(staging, 'usr'), CACHE);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

async function download(staging: string): Promise<string[]> {
  const apt = join(staging, 'apt');
  for (const name of ['lists/partial', 'archives/partial', 'none'])
    mkdirSync(join(apt, name), { recursive: true });
  const keyring = '/usr/share/keyrings/debian-archive-keyring.gpg';
  writeFileSync(
    join(apt, 'sources.list'),
    `deb [signed-by=${keyring}] ${await findMirror()} ${SUITE} main\n`,
  );
  writeFileSync(join(apt, 'status'), '');
  const options = Object.entries({
    'Dir::Etc::SourceList': join(apt, 'sources.list'),
    'Dir::Etc::SourceParts': join(apt, 'none'),
    'Dir::State::Lists': join(apt, 'lists'),
    'Dir::State::Status': join(apt, 'status'),
    'Dir::Cache': apt,
    'APT::Sandbox::User': 'root',
    'Acquire::Retries': '3',
  }).map(([key, value]) => `--option=${key}=${value}`);
  await execa('apt-get', [...options, 'update', '--error-on=any']);
  await execa('apt-get', [
    ...options,
    'install',
    '-y',
    '--download-only',
    '--no-install-recommends',
    ...PACKAGES,
  ]);
  const names = readdirSync(join(apt, 'archives')).filter((name) => name.endsWith('.deb'));
  return names.map((name) => join(apt, 'archives', name));
}

/** It is read from apt's sources, which are there even where its lists have been deleted. */
async function findMirror(): Promise<string> {
  const own = /^VERSION_CODENAME=(\w+)/m.exec(readFileSync('/etc/os-release', 'utf8'))?.[1];
  const ask = ['indextargets', '--no-release-info', '--format', '$(RELEASE) $(REPO_URI)'];
  const rows = (await execa('apt-get', ask)).stdout.split('\n').map((line) => line.split(' '));
  const mirror = rows.find(([release]) => release === own)?.[1];
  if (mirror === undefined) throw new Error("apt's sources name no Debian mirror. See docs/development.md.");
  return mirror;
}

/** The little that the packages' own scripts would have done. */
async function configure(usr: string): Promise<void> {
  symlinkSync('mawk', join(usr, 'bin/awk'));
  symlinkSync('which.debianutils', join(usr, 'bin/which'));
  for (const daemon of ['slurmctld', 'slurmd', 'slurmstepd'])
    symlinkSync(`${daemon}-wlm`, join(usr, 'sbin', daemon));
  // With Debian 13's client library, slurmdbd dies at its first query to this machine's MariaDB.
  const library = `lib/${machine()}-linux-gnu/libmariadb.so.3`;
  copyFileSync(join('/usr', library), join(usr, library));
  const compile = 'mount --bind "$0" /usr && /usr/bin/python3 -m compileall -q -x /test/ /usr/lib/python3.13';
  await execa('unshare', ['--mount', 'sh', '-c', compile, usr]);
}
