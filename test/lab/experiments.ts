// Configs and programs for the engine's tests. Programs count their own starts, and wait for a gate to open.
import { existsSync } from 'node:fs';
import { tempProject } from './fixtures';
import { waitFor } from './processes';
import type { CliOptions, Files, Project } from './project';

export interface Run {
  id: number;
  program: string;
  input: string;
  arguments: string[];
  parent: number | null;
  rerunOf: number | null;
  replacedBy: number | null;
  state: string;
  reason: string | null;
  exitCode: number | null;
  signal: string | null;
  label: string | null;
  afterscript: string | null;
  afterscriptError: string | null;
  stdoutPath: string;
  stderrPath: string;
  metricsPath: string;
  slurmId: string | null;
  restarts: number;
  limits: Record<string, number | string>;
  machine: { hostname: string } | null;
  metrics: Record<string, number> | null;
}

export interface Status {
  experiment: number;
  notices: string[];
  runs: Run[];
}

export const FOLDERS = 'output_path = "out"\nmetrics_path = "out"\nexperiments_folder = "out"\n';

/** Waits until the test calls `openGate`, or removes the project. */
export const AT_GATE = 'while [ -d "$here" ] && [ ! -e "$here/gate" ]; do sleep 0.05; done';

/** A program that notes its name and first argument in `starts`, and then does `body`. */
export function counting(body = ''): string {
  return `#!/bin/sh\nhere=$(dirname "$0")\necho "$(basename "$0") $1" >>"$here/starts"\n${body}\n`;
}

/** One input, with the arguments 0 to count - 1. */
export function numbers(count: number): string {
  const values = JSON.stringify(Array.from({ length: count }, (_, index) => String(index)));
  return `[input.n]\narguments = ["param|n"]\n[parameter.n]\nvalues = ${values}\n`;
}

export function slurmTables(slurm = '', limits = 'time_limit = "5min"', partition = 'compute'): string {
  const table = `experiment_name = "test"\noutput_folder = "slurm"\npartition = "${partition}"\naccount = "research"`;
  return `[slurm]\n${table}\n${slurm}\n[resource_limits]\ncpus = 1\nmem_per_cpu = 50\n${limits}\n`;
}

/** A project whose one counting program, `p`, runs `count` times. */
export function countingProject(count: number, body = '', tables = '', files: Files = {}): Project {
  const config = `${FOLDERS}${tables}\n[program.p]\nbinary = "./p"\n${numbers(count)}`;
  return tempProject({ 'gourd.toml': config, p: counting(body), ...files });
}

export function openGate(project: Project): void {
  project.write({ gate: '' });
}

/** Every start so far, such as `p 3`, sorted. */
export function starts(project: Project): string[] {
  return existsSync(project.path('starts')) ? project.read('starts').trimEnd().split('\n').sort() : [];
}

/** What `starts` gives when each run of these programs started exactly once. */
export function onceEach(count: number, programs = ['p']): string[] {
  return programs.flatMap((name) => Array.from({ length: count }, (_, index) => `${name} ${index}`)).sort();
}

export async function runsOf(project: Project, options?: CliOptions): Promise<Run[]> {
  return (await project.json<Status>(['status'], options)).runs;
}

export async function statesOf(project: Project, options?: CliOptions): Promise<string[]> {
  return (await runsOf(project, options)).map((run) => run.state);
}

export async function waitForStarts(project: Project, count: number): Promise<void> {
  await waitFor(`${count} starts`, () => starts(project).length >= count);
}

export function all(count: number, state: string): string[] {
  return new Array<string>(count).fill(state);
}
