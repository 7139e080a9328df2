// Desktop VS Code runs extensions on Electron, which is not to be had from a registry. This is how it differs.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quoteCommand } from '../../core/hosts/quote';

/**
 * Writes a program that, like Electron, is Node only under ELECTRON_RUN_AS_NODE, and returns its path. A process
 * that loads `as-electron.cjs`, as that one does, takes itself for Electron and that program for its own.
 */
export function writeElectron(folder: string): string {
  const [program, preload] = [join(folder, 'electron'), join(folder, 'as-electron.cjs')];
  mkdirSync(folder, { recursive: true });
  writeFileSync(
    preload,
    `Object.defineProperty(process.versions, 'electron', { value: '34.5.1', enumerable: true });
process.execPath = ${JSON.stringify(program)};
`,
  );
  const script = `#!/bin/sh
[ -n "$ELECTRON_RUN_AS_NODE" ] || { echo 'Electron would have opened a window.' >&2; exit 1; }
exec ${quoteCommand([process.execPath, '--require', preload])} "$@"
`;
  writeFileSync(program, script, { mode: 0o755 });
  return program;
}

/** Installs an extension that makes the extension host take itself for Electron as it starts. */
export function installElectron(extensionsFolder: string): void {
  const [publisher, name, version] = ['lab', 'electron', '1.0.0'];
  const relativeLocation = `${publisher}.${name}-${version}`;
  const folder = join(extensionsFolder, relativeLocation);
  writeElectron(folder);
  const manifest = {
    publisher,
    name,
    version,
    engines: { vscode: '^1.96.0' },
    main: 'as-electron.cjs',
    activationEvents: ['*'],
    capabilities: { untrustedWorkspaces: { supported: true } },
  };
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  const list = join(extensionsFolder, 'extensions.json');
  const location = { $mid: 1, scheme: 'file', path: folder };
  const entry = { identifier: { id: `${publisher}.${name}` }, version, location, relativeLocation };
  writeFileSync(list, JSON.stringify([...JSON.parse(readFileSync(list, 'utf8')), entry]));
}
