import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  renameSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { homedir, tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { packageExtension } from '../build';
import { installElectron } from '../electron';
import { findProgram } from '../requirements';

/** The last release that runs on Node 20. */
const VERSION = '4.100.3';
const CACHE = join(homedir(), '.cache/trellis-lab', `code-server-${VERSION}`);

export const CODE_SERVER = join(CACHE, 'node_modules/code-server/out/node/entry.js');
/** Keeps code-server from asking a marketplace about anything. */
export const OFFLINE = { EXTENSIONS_GALLERY: '{}' };

export interface InstalledExtension {
  readonly extensionsFolder: string;
  readonly remove: () => Promise<void>;
}

/** Installs the VSIX outside the checkout, where it has no node_modules to lean on, with Electron simulated. */
export async function installExtension(): Promise<InstalledExtension> {
  if (!existsSync(CODE_SERVER)) await installCodeServer();
  restoreAsShipped();
  const folder = mkdtempSync(join(tmpdir(), 'trellis-vsix-'));
  const extensionsFolder = join(folder, 'extensions');
  const args = [
    ...profileFlags(folder, extensionsFolder),
    '--install-extension',
    await packageExtension(folder),
  ];
  await execa(process.execPath, [CODE_SERVER, ...args], { env: { ...OFFLINE, HOME: folder } });
  installElectron(extensionsFolder);
  return { extensionsFolder, remove: () => rm(folder, { recursive: true, force: true }) };
}

export function profileFlags(profile: string, extensionsFolder: string): string[] {
  return [
    `--config=${join(profile, 'config.yaml')}`,
    `--user-data-dir=${join(profile, 'data')}`,
    `--extensions-dir=${extensionsFolder}`,
  ];
}

/** The cache is shared among checkouts, and those of release 0.1.0 lift VS Code's limit on notifications in it. */
function restoreAsShipped(): void {
  const path = join(CACHE, 'node_modules/code-server/lib/vscode/out/vs/code/browser/workbench/workbench.js');
  const [shipped, lifted] = ['{interval:800,limit:', '{interval:800,limit:1e9||'];
  const code = readFileSync(path, 'utf8');
  if (!code.includes(lifted)) return;
  writeFileSync(`${path}.new`, code.replace(lifted, shipped));
  renameSync(`${path}.new`, path);
}

/** Its install scripts download ripgrep from outside npm, so their work is done here instead. */
async function installCodeServer(): Promise<void> {
  console.log(`Installing code-server ${VERSION} in ${CACHE}. This takes a few minutes, once.`);
  mkdirSync(dirname(CACHE), { recursive: true });
  const staging = mkdtempSync(`${CACHE}-`);
  const vscode = join(staging, 'node_modules/code-server/lib/vscode');
  try {
    writeFileSync(join(staging, 'package.json'), '{"private":true}');
    await npm(staging, ['install', '--ignore-scripts', `code-server@${VERSION}`]);
    await npm(staging, ['rebuild', 'argon2']);
    for (const folder of [vscode, join(vscode, 'extensions')]) {
      await npm(folder, ['install', '--omit=dev', '--ignore-scripts']);
    }
    await npm(vscode, ['rebuild', '@vscode/spdlog', 'node-pty', 'native-watchdog']);
    symlinkSync('node_modules', join(vscode, 'node_modules.asar'));
    mkdirSync(join(vscode, 'node_modules/@vscode/ripgrep/bin'), { recursive: true });
    symlinkSync(findProgram('rg') ?? '/usr/bin/rg', join(vscode, 'node_modules/@vscode/ripgrep/bin/rg'));
    renameSync(staging, CACHE);
  } finally {
    await rm(staging, { recursive: true, force: true });
  }
}

/** Native modules build from source, against the headers that came with Node where it has them. */
async function npm(cwd: string, args: readonly string[]): Promise<void> {
  const prefix = dirname(dirname(realpathSync(process.execPath)));
  const env = {
    npm_config_build_from_source: 'true',
    npm_config_yes: 'true',
    ...(existsSync(join(prefix, 'include/node')) && { npm_config_nodedir: prefix }),
  };
  await execa('npm', [...args, '--no-audit', '--no-fund'], { cwd, env });
}
