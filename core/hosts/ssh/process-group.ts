import type { ChildProcess, SpawnOptionsWithoutStdio } from 'node:child_process';

/** In a session of its own, ssh has no terminal to ask on, and Ctrl+C leaves us the link to tidy up with. */
export const OWN_GROUP = {
  detached: process.platform !== 'win32',
  windowsHide: true,
} as const satisfies SpawnOptionsWithoutStdio;

/** Ends a child that was started with {@link OWN_GROUP}, and the jumps and prompts that it started. */
export function endGroup(child: ChildProcess): void {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  if (process.platform === 'win32') child.kill();
  else process.kill(-child.pid);
}
