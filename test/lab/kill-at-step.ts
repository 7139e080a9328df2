import { pathToFileURL } from 'node:url';
import type { CliOptions, Project } from './project';

/** Loaded before the command line: counts each file put in place and each process started, and dies at one. */
const PRELOAD = `
import childProcess from 'node:child_process';
import files from 'node:fs/promises';
import { syncBuiltinESMExports } from 'node:module';
let left = Number(process.env.KILL_AT_STEP);
const step = () => --left === 0 && process.kill(process.pid, 'SIGKILL');
for (const name of ['rename', 'link']) {
  const real = files[name];
  files[name] = async (...words) => { await real(...words); step(); };
}
const { spawn } = childProcess;
childProcess.spawn = (...words) => { const child = spawn(...words); step(); return child; };
syncBuiltinESMExports();
`;

/** Options under which `trellis` is killed outright just after its Nth lasting step. */
export function killedAtStep(project: Project, step: number): CliOptions {
  project.write({ 'preload.mjs': PRELOAD });
  return {
    env: {
      KILL_AT_STEP: String(step),
      NODE_OPTIONS: `--import=${pathToFileURL(project.path('preload.mjs')).href}`,
    },
  };
}
