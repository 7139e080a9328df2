import { describeCounts, describeSeconds, placeOf } from '../../core/experiment/status/describe';
import type { Experiment } from '../../core/experiment/experiment';
import {
  isFailure,
  programOf,
  wordsOf,
  type ExperimentStatus,
  type RunStatus,
} from '../../core/experiment/model';
import { nameOf } from '../../core/experiment/status/run-name';
import { plural } from '../../core/text/plural';
import { formatTable, printable } from '../output';
import type { ExperimentOptions } from './options';

/** Above this many runs, a summary lists only those that need attention. */
const LISTED_RUNS = 100;
const LISTED_FAILURES = 20;

export function formatSummary(status: ExperimentStatus, options: ExperimentOptions): string {
  const { info, counts, countsByProgram, notices } = status;
  const current = status.runs.filter((run) => run.replacedBy === null);
  const failures = current.filter((run) => isFailure(run, info));
  const troubled = current.filter((run) => isFailure(run, info) || run.afterscriptError !== null);
  const whole = options.full || options.afterOut || current.length <= LISTED_RUNS;
  const listed = whole ? (options.full ? status.runs : current) : troubled.slice(0, LISTED_FAILURES);
  const programs = info.programs.map(({ name }, index) => {
    const ofProgram = countsByProgram[index];
    return [name, ofProgram ? describeCounts(ofProgram) : '', describeLabels(current, index)];
  });
  const again = `; "trellis update ${info.number}" runs the failed ones again, with the project as it is now`;
  const advice = [
    ...notices.map(printable),
    whole ? '' : `--full lists all ${plural(status.runs.length, 'run')}.`,
    counts.unscheduled > 0 && !info.isGourds
      ? `"trellis continue ${info.number}" launches the unscheduled runs.`
      : '',
    failures[0]
      ? `"trellis status ${info.number} -i ${failures[0].id}" shows a failed run${info.isGourds ? '' : again}.`
      : '',
  ];
  return [
    printable(`Experiment ${info.number} (${info.name}) on ${placeOf(info)}: ${describeCounts(counts)}`),
    formatRuns(listed, status, options),
    formatTable(programs),
    advice.filter(Boolean).join('\n'),
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** A run as `status --json` prints it. Scripts rely on these fields: add, but never change. */
export function runJson(experiment: Experiment, run: RunStatus): object {
  const { info } = experiment;
  const { stdout, stderr, metrics, workFolder } = experiment.paths(run.id);
  const program = programOf(run, info);
  return {
    id: run.id,
    program: info.programs[run.program]?.name,
    input: run.input.name,
    arguments:
      program &&
      wordsOf(program, run, program.command ? { out: stdout.slice(0, -'/stdout'.length) } : undefined).slice(
        1,
      ),
    group: run.input.group,
    parameters: run.input.parameters,
    repeat: run.repeat,
    parent: run.parent,
    rerunOf: run.rerunOf,
    replacedBy: run.replacedBy,
    revision: run.revision,
    outdated: run.outdated,
    state: run.state,
    reason: run.reason,
    exitCode: run.exitCode,
    signal: run.signal,
    label: run.label,
    afterscript: run.afterscript,
    afterscriptError: run.afterscriptError,
    stdoutPath: stdout,
    stderrPath: stderr,
    metricsPath: metrics,
    workFolder,
    slurmId: run.slurmId,
    limits: run.limits,
    machine: run.machine,
    restarts: run.restarts ?? 0,
    changedFiles: run.changedFiles ?? [],
    metrics: run.metrics,
  };
}

/** Columns that no listed run has anything for are left out. */
function formatRuns(
  runs: readonly RunStatus[],
  status: ExperimentStatus,
  { afterOut }: ExperimentOptions,
): string {
  const columns: [string, (run: RunStatus) => string | null | undefined][] = [
    ['RUN', (run) => String(run.id)],
    ['PROGRAM', (run) => status.info.programs[run.program]?.name],
    ['INPUT', (run) => nameOf(run, status)],
    ['STATE', (run) => run.state],
    [
      'REVISION',
      (run) => (status.info.revision > 1 ? `${run.revision}${run.outdated ? ', outdated' : ''}` : null),
    ],
    ['TIME', (run) => run.metrics && describeSeconds(run.metrics.wallSeconds)],
    ['LABEL', (run) => run.label],
    ['JOB', (run) => run.slurmId],
    ['AFTERSCRIPT', (run) => (afterOut ? run.afterscript : null)],
    ['NOTE', (run) => noteOn(run, status)],
  ];
  const used = columns.filter(([, cell]) => runs.some(cell));
  return formatTable([
    used.map(([title]) => title),
    ...runs.map((run) => used.map(([, cell]) => cell(run) ?? '')),
  ]);
}

function noteOn(run: RunStatus, { info }: ExperimentStatus): string | null {
  if (run.replacedBy === run.id) return 'Dropped by an update.';
  if (run.replacedBy !== null) return `Rerun as ${run.replacedBy}.`;
  if (run.state === 'succeeded' && isFailure(run, info)) return 'Its label counts as a failure.';
  return run.reason ?? run.afterscriptError;
}

function describeLabels(runs: readonly RunStatus[], program: number): string {
  const counts = new Map<string, number>();
  for (const run of runs) {
    if (run.program === program && run.label !== null)
      counts.set(run.label, (counts.get(run.label) ?? 0) + 1);
  }
  return counts.size === 0
    ? ''
    : `(${[...counts].map(([label, count]) => plural(count, label, label)).join(', ')})`;
}
