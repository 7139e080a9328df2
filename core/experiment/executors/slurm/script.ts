import type { SlurmConfig } from '../../../gourd/config';
import { FIND_PYTHON } from '../../../hosts/pythons';
import { quoteCommand, quoteWord } from '../../../hosts/quote';
import { RUNNER_FILE } from '../../../runner/protocol';
import { directive, literalFolder } from '../../../slurm/submit/directives';
import type { Layout } from '../../store/layout';
import { PYTHON_FLAGS } from '../pool/python';
import { JOB_COMMENT_PREFIX } from '../../model';
import { extraOptions, resourceOptions, valueOf, type ArrayNeeds, type Option } from './options';

/** One job array. */
export interface ArrayRequest extends ArrayNeeds {
  readonly tag: string;
  readonly hasSetup?: boolean;
  /** The jobs that must end first. */
  readonly after: readonly (number | string)[];
}

export function batchScript(slurm: SlurmConfig, layout: Layout, request: ArrayRequest): string {
  const { tag, runs, limits, after } = request;
  const extra = extraOptions(slurm).filter(([name = '']) => !/^(-M|--clusters?(=|$))/.test(name));
  const option = (...[name, value]: Option) =>
    value === undefined ? [] : [directive(value === true ? `--${name}` : `--${name}=${value}`)];
  // Any ending will do: the runner looks at its parent's result, so a failure leaves nothing stuck.
  const dependencies =
    after.length === 0 ? [] : [`afterany:${after.join(':')}`, ...valueOf(extra, 'dependency', 'd')];
  const throttle = slurm.maxRunning ? `%${slurm.maxRunning}` : '';
  return [
    // dash would drop the exported function `module`, which a set-up may call.
    slurm.modules.length > 0 || slurm.setup.length > 0 || request.hasSetup ? '#!/bin/bash' : '#!/bin/sh',
    ...option('job-name', slurm.experimentName.replace(/[\r\n]+/g, ' ')),
    ...option('comment', JOB_COMMENT_PREFIX + tag),
    ...option('clusters', slurm.cluster),
    ...option('partition', limits.partition ?? slurm.partition),
    ...option('account', slurm.account),
    ...resourceOptions(slurm, request).flatMap((one) => option(...one)),
    ...option('mail-type', slurm.mailType),
    ...option('mail-user', slurm.mailUser),
    ...option('begin', slurm.begin),
    ...option('chdir', layout.work),
    ...option('output', `${literalFolder(slurm.outputFolder)}/${layout.slurmLogPrefix}%A_%a.out`),
    ...extra.map((words) => directive(...toBatchStep(words))),
    // The last one wins, and a rerun's must not lose to the config's.
    ...valueOf(extra, 'exclude', 'x').flatMap((nodes) =>
      option('exclude', limits.exclude ? `${nodes},${limits.exclude}` : undefined),
    ),
    ...option('dependency', dependencies.join(',') || undefined),
    ...option('array', `0-${Math.ceil(runs / slurm.runsPerTask) - 1}${throttle}`),
    '',
    // Until the runner listens for them.
    "trap '' USR1 USR2 HUP INT",
    `python=$(${FIND_PYTHON})`,
    ...loadModules(slurm.modules),
    `exec "\${python:-python3}" ${quoteCommand([...PYTHON_FLAGS, layout.batch(tag, RUNNER_FILE), layout.batch(tag)])} "$SLURM_ARRAY_TASK_ID"`,
    '',
  ].join('\n');
}

export function slurmLog(slurm: SlurmConfig, layout: Layout, jobId: number, task: number): string {
  return layout.join(slurm.outputFolder, `${layout.slurmLogPrefix}${jobId}_${task}.out`);
}

/** Slurm warns only a job's steps unless told otherwise, and a program that does not use srun is none. */
function toBatchStep(words: string[]): string[] {
  const warning = /^--signal[= ](R:)?((?:SIG)?(?:USR[12]|HUP|INT)|1|2|10|12)(@\d+)?$/i.exec(words.join(' '));
  return warning ? [`--signal=${warning[1] ? 'RB' : 'B'}:${warning[2] ?? ''}${warning[3] ?? ''}`] : words;
}

function loadModules(modules: readonly string[]): string[] {
  if (modules.length === 0) return [];
  return [
    'type module >/dev/null 2>&1 || . /etc/profile',
    ...modules.map((name) => `module load ${quoteWord(name)} || exit`),
  ];
}
