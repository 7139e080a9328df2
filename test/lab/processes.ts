import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';

/**
 * Above those that browsers refuse, and below the ephemeral range, so that no outgoing connection takes a port
 * while its daemon restarts.
 */
const PORTS = { from: 10_100, to: 26_000 };

/** Asks until the answer is truthy, and returns it. An exception counts as "not yet". */
export async function waitFor<T>(
  what: string,
  probe: () => T | Promise<T>,
  timeoutMs = 60_000,
): Promise<NonNullable<Exclude<T, false>>> {
  const deadline = Date.now() + timeoutMs;
  let cause: unknown;
  for (let interval = 25; Date.now() < deadline; interval = Math.min(interval * 1.5, 250)) {
    try {
      const answer = await probe();
      if (answer) return answer as NonNullable<Exclude<T, false>>;
    } catch (error) {
      cause = error;
    }
    await pause(interval);
  }
  throw new Error(`Gave up waiting for ${what}.`, { cause });
}

/** The first of `count` consecutive loopback ports that are free. */
export async function freePort(count = 1): Promise<number> {
  for (;;) {
    const first = randomInt(PORTS.from, PORTS.to);
    const free = await Promise.all(Array.from({ length: count }, (_, index) => isFree(first + index)));
    if (free.every(Boolean)) return first;
  }
}

/** A zombie counts as ended: in a container there may be nobody to reap it. */
export function isAlive(pid: number): boolean {
  try {
    return !/\) [ZX] [^)]*$/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** Ends a process that we started, politely at first, and with it its group if asked. */
export async function endProcess(pid: number, { group = false } = {}): Promise<void> {
  const target = group ? -pid : pid;
  signal(target, 'SIGTERM');
  const ended = await waitFor(`process ${pid} to end`, () => !isAlive(pid), 10_000).catch(() => false);
  if (!ended || group) signal(target, 'SIGKILL');
}

/** Has a command run when this process ends, even by a signal, unless the function returned is called first. */
export function whenWeAreGone(command: readonly string[], cwd?: string): () => void {
  const watcher = spawn('sh', ['-c', 'read -r _ || exec "$@"', 'sh', ...command], {
    cwd,
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  watcher.unref();
  (watcher.stdin as Socket).on('error', () => undefined).unref();
  return () => void watcher.stdin.end('\n');
}

function signal(target: number, name: NodeJS.Signals): void {
  try {
    process.kill(target, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}

function isFree(port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const server = createServer().once('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });
}
