// A run's logs: which of them tells how it ended, and whose files their stack frames name.
import { dirname } from 'node:path';
import type { Host } from '../../hosts/host';
import type { Origin } from '../../logs/frames';
import { readLastWords, type LastWords } from '../../logs/last-words';
import type { Experiment } from '../experiment';
import { programOf, type RunStatus } from '../model';

export type RunLog = 'stderr' | 'stdout' | 'Slurm log';
export type LogSource = Pick<Experiment, 'info' | 'paths' | 'slurmPaths'>;

/** Undefined for the Slurm log of a run that was not submitted. */
export function pathOfLog(experiment: LogSource, id: number, log: RunLog): string | undefined {
  return log === 'Slurm log' ? experiment.slurmPaths(id)?.log : experiment.paths(id)[log];
}

/** The end of stderr; if that is empty, of stdout; and else of what Slurm wrote. */
export function lastWordsOf(
  experiment: LogSource,
  host: Host,
  id: number,
): Promise<LastWords<RunLog> | undefined> {
  const files = (['stderr', 'stdout', 'Slurm log'] as const).flatMap((log) => {
    const path = pathOfLog(experiment, id, log);
    return path === undefined ? [] : [[log, path] as const];
  });
  return readLastWords(host, files);
}

export function originOf(experiment: LogSource, run: RunStatus): Origin {
  const { info } = experiment;
  const program = programOf(run, info);
  const roots = [
    experiment.paths(run.id).workFolder,
    program?.project,
    program?.rules.workdir,
    program?.home,
  ];
  return { projects: [dirname(info.configFile)], roots: roots.flatMap((root) => root ?? []) };
}
