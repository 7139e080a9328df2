// debugpy, and an editor's side of the Debug Adapter Protocol.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { onTestFinished } from 'vitest';
import { frame, messageReader } from '../../core/debug/protocol';
import type { Cluster } from './cluster/cluster';
import { waitFor } from './processes';
import { CLI, type Project } from './project';

type Parsed = ReturnType<typeof JSON.parse>;

const DEBUGPY = '1.8.22';
const CACHE = join(homedir(), '.cache/trellis-lab', `debugpy-${DEBUGPY}`);

/** A folder for PYTHONPATH. With a cluster, it is one that the lab's user can read. */
export async function debugpyFolder(cluster?: Cluster): Promise<string> {
  if (!existsSync(CACHE)) {
    mkdirSync(dirname(CACHE), { recursive: true });
    const staging = mkdtempSync(`${CACHE}-`);
    await execa('python3', ['-m', 'venv', staging]);
    await execa(join(staging, 'bin/pip'), [
      'install',
      '--target',
      join(staging, 'target'),
      `debugpy==${DEBUGPY}`,
    ]);
    // Another tier may have been faster.
    if (!existsSync(CACHE)) renameSync(join(staging, 'target'), CACHE);
    rmSync(staging, { recursive: true });
  }
  if (!cluster) return CACHE;
  if (!existsSync(cluster.path('debugpy')))
    cpSync(CACHE, cluster.path('debugpy'), { recursive: true, preserveTimestamps: true });
  return cluster.path('debugpy');
}

/** `trellis debug`, for as long as the calling test. */
export function startDebugging(project: Project, args: readonly string[], env: NodeJS.ProcessEnv = {}) {
  const child = spawn(process.execPath, [CLI, 'debug', ...args], {
    cwd: project.folder,
    env: { ...process.env, ...env },
  });
  const exited = once(child, 'close').then(([code]) => code as number);
  onTestFinished(async () => void (child.stdin.end(), await exited));
  const messages: Parsed[] = [];
  let [seq, stderr] = [0, ''];
  child.stdin.on('error', () => undefined);
  child.stdout.on(
    'data',
    messageReader(
      (message) => messages.push(message),
      (text) => (stderr += text),
    ),
  );
  child.stderr.on('data', (chunk) => (stderr += chunk));
  const output = () =>
    messages.map((message) => (message.event === 'output' ? message.body.output : '')).join('');
  const find = async (what: string, test: (message: Parsed) => boolean) => {
    await waitFor(
      what,
      () => messages.some(test) || messages.some((one) => one.event === 'terminated'),
    ).catch(() => {});
    const found = messages.find(test);
    if (!found) throw new Error(`No ${what} came. The console has:\n${output()}${stderr}`);
    return found;
  };
  const event = async (name: string) => (await find(name, (message) => message.event === name)).body;
  const request = (command: string, args: object = {}) => {
    const own = ++seq;
    child.stdin.write(frame({ seq: own, type: 'request', command, arguments: args }));
    return find(`answer to ${command}`, (message) => message.request_seq === own);
  };
  void request('initialize', { adapterID: 'test', linesStartAt1: true, columnsStartAt1: true }).catch(
    () => {},
  );
  const launched = request('launch');
  launched.catch(() => {});

  /** Runs to a breakpoint, or with none to whatever stops the program. */
  const runTo = async (file?: string, line?: number) => {
    await event('initialized');
    if (file)
      await request('setBreakpoints', { source: { path: project.path(file) }, breakpoints: [{ line }] });
    await request('setExceptionBreakpoints', { filters: ['uncaught'] });
    await request('configurationDone');
    const { threadId } = await event('stopped');
    const { stackFrames: frames } = (await request('stackTrace', { threadId })).body;
    const evaluate = async (expression: string) => {
      const { body, message } = await request('evaluate', {
        expression,
        frameId: frames[0].id,
        context: 'watch',
      });
      return body?.result ?? message;
    };
    const places = frames.map((one: Parsed) => [one.source?.path, one.line]);
    return { frames, places, evaluate, goOn: () => request('continue', { threadId }) };
  };
  const disconnect = () => (void request('disconnect').catch(() => {}), exited);
  return { launched, request, event, runTo, output, disconnect, exited, child };
}
