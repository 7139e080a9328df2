import { quoteCommand } from '../../hosts/quote';
import { formatTable } from '../../text/table';
import { describeLimits, describeSeconds } from './describe';
import type { Experiment } from '../experiment';
import { commandLineOf, type RunStatus } from '../model';

/** All that is known of one run, as plain text. */
export function describeRun(experiment: Experiment, run: RunStatus): string {
  const { info } = experiment;
  const { stdout, stderr, metrics: metricsPath, workFolder, stdin } = experiment.paths(run.id);
  const { metrics, machine } = run;
  const seconds = (value?: number) => (value === undefined ? null : describeSeconds(value));
  const rows: [string, string | number | null | undefined][] = [
    ['run', `${run.id} of experiment ${info.number}`],
    ['program', info.programs[run.program]?.name],
    ['input', run.input.name],
    ['command', commandLineOf(run, info, quoteCommand)],
    ['revision', run.outdated ? `${run.revision} (outdated)` : run.revision],
    ['state', run.state],
    ['reason', run.reason],
    ['exit status', run.exitCode],
    ['signal', run.signal],
    ['label', run.label],
    ['afterscript', run.afterscript],
    ['afterscript error', run.afterscriptError],
    ['follows run', run.parent],
    ['rerun of', run.rerunOf],
    ['replaced by', run.replacedBy],
    ['Slurm job', run.slurmId],
    ['limits', info.mode === 'slurm' ? describeLimits(run.limits) : null],
    ['machine', machine && `${machine.hostname} (${machine.processor})`],
    ['wall time', seconds(metrics?.wallSeconds)],
    ['user time', seconds(metrics?.userSeconds)],
    ['system time', seconds(metrics?.systemSeconds)],
    ['peak memory', metrics?.maxRssKb === undefined ? null : `${(metrics.maxRssKb / 1024).toFixed(1)} MB`],
    ['folder', workFolder],
    ['stdin', stdin],
    ['stdout', stdout],
    ['stderr', stderr],
    ['metrics', metricsPath],
    ['Slurm output', experiment.slurmPaths(run.id)?.log],
  ];
  return formatTable(
    rows.flatMap(([name, value]) => (value === null || value === undefined ? [] : [[name, String(value)]])),
  );
}
