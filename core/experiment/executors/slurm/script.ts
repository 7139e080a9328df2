import type { ResourceLimits, SlurmConfig } from '../../../gourd/config';
import { FIND_PYTHON } from '../../../hosts/pythons';
import { quoteCommand, quoteWord } from '../../../hosts/quote';
import { RUNNER_FILE } from '../../../runner/protocol';
import { directive, literalFolder } from '../../../slurm/submit/directives';
import type { Destination } from '../../../slurm/submit/room';
import type { Layout } from '../../store/layout';
import { PYTHON_FLAGS } from '../pool/python';
import { JOB_COMMENT_PREFIX } from '../../model';

/** One job array: runs of one program, with equal limits. */
export interface ArrayRequest {
  readonly tag: string;
  readonly runs: number;
  readonly limits: ResourceLimits;
  /** The jobs that hold the runs' parents. */
  readonly after: readonly (number | string)[];
}

export function batchScript(slurm: SlurmConfig, layout: Layout, request: ArrayRequest): string {
  const { tag, runs, limits, after } = request;
  const extra = extraOptions(slurm);
  const option = (name: string, value: string | number | undefined) =>
    value === undefined ? [] : [directive(`--${name}=${value}`)];
  const seconds = limits.timeLimitSeconds && limits.timeLimitSeconds * Math.min(runs, slurm.runsPerTask);
  // Any ending will do: the runner looks at its parent's result, so a failure leaves nothing stuck.
  const dependencies =
    after.length === 0 ? [] : [`afterany:${after.join(':')}`, ...valueOf(extra, 'dependency', 'd')];
  return [
    slurm.modules.length > 0 ? '#!/bin/bash' : '#!/bin/sh',
    ...option('job-name', slurm.experimentName.replace(/[\r\n]+/g, ' ')),
    ...option('comment', JOB_COMMENT_PREFIX + tag),
    ...option('partition', slurm.partition),
    ...option('account', slurm.account),
    ...option('time', seconds === undefined ? undefined : wholeMinutes(seconds)),
    ...option('cpus-per-task', limits.cpus),
    ...option('mem-per-cpu', limits.memPerCpuMb),
    ...option('gres', limits.gres || undefined),
    ...option('mail-type', slurm.mailType),
    ...option('mail-user', slurm.mailUser),
    ...option('begin', slurm.begin),
    ...option('chdir', layout.work),
    ...option('output', `${literalFolder(slurm.outputFolder)}/${layout.slurmLogPrefix}%A_%a.out`),
    ...extra.map((words) => directive(...words)),
    ...option('dependency', dependencies.join(',') || undefined),
    ...option('array', `0-${Math.ceil(runs / slurm.runsPerTask) - 1}`),
    '',
    `python=$(${FIND_PYTHON})`,
    ...loadModules(slurm.modules),
    `exec "\${python:-python3}" ${quoteCommand([...PYTHON_FLAGS, layout.batch(tag, RUNNER_FILE), layout.batch(tag)])} "$SLURM_ARRAY_TASK_ID"`,
    '',
  ].join('\n');
}

export function slurmLog(slurm: SlurmConfig, layout: Layout, jobId: number, task: number): string {
  return layout.join(slurm.outputFolder, `${layout.slurmLogPrefix}${jobId}_${task}.out`);
}

export function destinationOf(slurm: SlurmConfig): Destination {
  const extra = extraOptions(slurm);
  return {
    partition: valueOf(extra, 'partition', 'p')[0] ?? slurm.partition ?? '',
    account: valueOf(extra, 'account', 'A')[0] ?? slurm.account,
    qos: valueOf(extra, 'qos', 'q')[0],
  };
}

/** Slurm counts in minutes and takes a bare number for minutes, so the form leaves no doubt. */
function wholeMinutes(seconds: number): string {
  const minutes = Math.ceil(seconds / 60);
  const two = (value: number) => String(Math.floor(value)).padStart(2, '0');
  const days = Math.floor(minutes / 1440);
  return `${days > 0 ? `${days}-` : ''}${two((minutes % 1440) / 60)}:${two(minutes % 60)}:00`;
}

/** `additional_args` as an option a line. People write `--qos=long`, `--qos long` and `"--qos", "long"`. */
function extraOptions({ additionalArgs }: SlurmConfig): string[][] {
  const options: string[][] = [];
  for (const argument of additionalArgs.filter((text) => text.trim() !== '')) {
    const words = /^(-[\w-]+)\s+(.+)$/s.exec(argument)?.slice(1) ?? [argument];
    const open = options.at(-1);
    if (open && !argument.startsWith('-')) open.push(argument);
    else options.push(words);
  }
  return options;
}

/** The value that an option ends up with, as a list of one or none. */
function valueOf(options: readonly string[][], long: string, short: string): string[] {
  const pattern = new RegExp(`^(?:--${long}[= ]|-${short} ?)(.+)$`);
  return options.flatMap((words) => pattern.exec(words.join(' '))?.slice(1) ?? []).slice(-1);
}

function loadModules(modules: readonly string[]): string[] {
  if (modules.length === 0) return [];
  return [
    'type module >/dev/null 2>&1 || . /etc/profile',
    ...modules.map((name) => `module load ${quoteWord(name)} || exit`),
  ];
}
