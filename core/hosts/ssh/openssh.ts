// The second transport: the system's ssh, for all that the ssh2 library lacks.
import { spawn, type ChildProcess } from 'node:child_process';
import { resolve } from 'node:path';
import { serveAskpass } from './askpass';
import { REMOTE_COMMAND, type Channel } from './channel';
import { expandHome } from './config-file';
import { cannotRunSsh, explainSsh } from './explain-ssh';
import type { Login } from './login';
import { askForRoute, forgetfulNames, overridesFor, raisedConfig, sshArguments } from './openssh-config';
import { overhear } from './overhear';
import { endGroup, OWN_GROUP } from './process-group';

const SSH_FAILED_EXIT_CODE = 255;
/** How long ssh's last words may take to arrive; a ControlMaster that it left behind keeps the pipe open. */
const LAST_WORDS_MS = 200;

export async function openWithOpenssh(
  name: string,
  sshConfig: string | undefined,
  login: Login,
): Promise<Channel> {
  let forgetful = new Set<string>();
  const askpass = await serveAskpass(name, login, (host) => forgetful.has(host));
  const { env, folder } = askpass;
  const given = sshConfig === undefined ? undefined : resolve(expandHome(sshConfig));
  const route = await askForRoute(name, { config: given, env, signal: login.signal });
  forgetful = forgetfulNames(route);
  const config = await raisedConfig(route, given, folder);
  login.signal.throwIfAborted();

  const words = ['-T', ...sshArguments(name, config, overridesFor(route[0])), REMOTE_COMMAND];
  const child = spawn('ssh', words, { ...OWN_GROUP, env });
  // A broken pipe means that ssh has ended, which `ended` reports.
  child.stdin.on('error', () => undefined);
  child.stdout.once('data', askpass.close);
  const close = () => {
    askpass.close();
    for (const pipe of child.stdio) pipe?.destroy();
    child.unref();
  };
  const destroy = () => {
    endGroup(child);
    close();
  };
  login.signal.addEventListener('abort', destroy);
  return {
    stdin: child.stdin,
    stdout: child.stdout,
    stderr: child.stderr,
    ended: endOf(name, child, overhear(name, child.stderr, login)),
    close,
    destroy,
  };
}

function endOf(name: string, child: ChildProcess, said: () => string): Promise<Error | null> {
  return new Promise((settle) => {
    const report = () => settle(child.exitCode === SSH_FAILED_EXIT_CODE ? explainSsh(name, said()) : null);
    child.on('close', report).on('exit', () => setTimeout(report, LAST_WORDS_MS).unref());
    child.on('error', (error) => settle(cannotRunSsh(error)));
  });
}
