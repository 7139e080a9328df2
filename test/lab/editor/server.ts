import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { endProcess, waitFor, whenWeAreGone } from '../processes';
import { CODE_SERVER, OFFLINE, profileFlags } from './install';

export interface ServerOptions {
  readonly profile: string;
  readonly extensionsFolder: string;
  readonly port: number;
  readonly trusted: boolean;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** Serves VS Code on loopback. The function that it returns ends the server and its extension hosts. */
export async function serve(options: ServerOptions): Promise<() => Promise<void>> {
  const { profile, port } = options;
  const args = [
    ...profileFlags(profile, options.extensionsFolder),
    `--bind-addr=127.0.0.1:${port}`,
    '--auth=none',
    '--disable-telemetry',
    '--disable-update-check',
    '--disable-getting-started-override',
    ...(options.trusted ? ['--disable-workspace-trust'] : []),
  ];
  const log = openSync(join(profile, 'server.log'), 'a');
  const { pid } = spawn(process.execPath, [CODE_SERVER, ...args], {
    cwd: profile,
    detached: true,
    stdio: ['ignore', log, log],
    env: { ...process.env, NODE_ENV: undefined, NODE_PATH: undefined, ...OFFLINE, ...options.env },
  });
  closeSync(log);
  if (pid === undefined) throw new Error('code-server did not start.');
  const callOff = whenWeAreGone(['sh', '-c', `kill -KILL -${pid}`]);
  const stop = () => endProcess(pid, { group: true }).finally(callOff);
  try {
    await waitFor('code-server', async () => (await fetch(`http://127.0.0.1:${port}/healthz`)).ok);
  } catch (error) {
    await stop();
    throw error;
  }
  return stop;
}
