import { WINDOWS } from '../../../hosts/programs';
import { quoteWord } from '../../../hosts/quote';
import { onCluster } from '../../../slurm/clusters';
import { SlurmError } from '../../../slurm/commands';
import { readSubmitLimits } from '../../../slurm/submit/room';
import { plural } from '../../../text/plural';
import { formatTable, printable } from '../../../text/table';
import { nextNumber } from '../../store/numbers';
import { Layout } from '../../store/layout';
import { groupRuns } from '../../executors/slurm/grouping';
import { usableArraySize } from '../../executors/slurm/launch';
import { destinationOf } from '../../executors/slurm/options';
import { batchScript } from '../../executors/slurm/script';
import { wordsOf } from '../../model';
import { nameOf } from '../../status/run-name';
import { describeCost } from './cost';
import type { Draft } from './draft';

export interface PreviewedRun {
  readonly id: number;
  readonly program: string;
  readonly input: string;
  /** All that the program gets. */
  readonly arguments: readonly string[];
  readonly parameters: Readonly<Record<string, string>>;
  readonly stdin: string | null;
  readonly parent: number | null;
  readonly repeat: number;
}

export interface PreviewedScript {
  readonly program: string;
  readonly runs: number;
  readonly text: string;
}

/** Slurm's default, for a preview made where the cluster cannot be asked. */
const ASSUMED_LIMITS = { arraySize: 1001 };
const NO_LIMITS = {};
/** A batch's folder and what stays in it, at most. */
const FILES_A_BATCH = 8;

/** A run with a parent reads that parent's stdout, which has no path until the experiment has a number. */
export function previewRuns({ plan, programs }: Draft, most = Infinity): PreviewedRun[] {
  return plan.runs.slice(0, most).flatMap(({ parent, repeat, ...run }, id) => {
    const [program, input] = [programs[run.program], plan.inputs[run.input]];
    if (!program || !input) return [];
    return {
      id,
      program: program.name,
      input: input.name,
      arguments: wordsOf(program, { input, repeat }).slice(1),
      parameters: input.parameters,
      stdin: parent === null ? input.stdin : null,
      parent,
      repeat,
    };
  });
}

/**
 * The batch scripts as they would be submitted to an empty queue. `batch-N` and `JOB_N` stand for the tag and
 * the job id that the Nth script gets at launch.
 */
export async function previewScripts(draft: Draft): Promise<PreviewedScript[]> {
  const { slurm, plan, programs, site } = asOnUnix(draft);
  if (!slurm) return [];
  const limits = await readSubmitLimits(onCluster(site.host, slurm.cluster), destinationOf(slurm)).catch(
    (error: unknown) => {
      if (error instanceof SlurmError) return ASSUMED_LIMITS;
      throw error;
    },
  );
  const layout = new Layout(
    asOnUnix(draft),
    await nextNumber(draft, site.host),
    site.host.name ?? 'a cluster',
  );
  const size = usableArraySize(slurm, limits) * slurm.runsPerTask;
  const programOf = (id: number) => programs[plan.runs[id]?.program ?? 0];

  const scripts: PreviewedScript[] = [];
  const scriptOf = new Int32Array(plan.runs.length);
  const sources = {
    runs: plan.runs,
    programOf,
    limitsOf: (id: number) => programOf(id)?.limits ?? NO_LIMITS,
  };
  for (const group of groupRuns(sources, [...plan.runs.keys()], slurm.runsPerTask > 1)) {
    for (let at = 0; at < group.ids.length; at += size) {
      const ids = group.ids.slice(at, at + size);
      for (const id of ids) scriptOf[id] = scripts.length + 1;
      const names = group.rules?.after ?? [];
      const awaited = new Set([
        ...ids.flatMap((id) => scriptOf[plan.runs[id]?.parent ?? -1] ?? []),
        ...(names.length > 0 ? scriptOf.filter((_, id) => names.includes(programOf(id)?.name ?? '')) : []),
        ...(slurm.maxRunning ? scripts.map((_, index) => index + 1) : []),
      ]);
      const after = [...awaited].map((number) => `JOB_${number}`);
      const request = { ...group, tag: `batch-${scripts.length + 1}`, runs: ids.length, after };
      scripts.push({
        program: [...new Set(ids.map((id) => programOf(id)?.name))].join(', '),
        runs: ids.length,
        text: batchScript(slurm, layout, request),
      });
    }
  }
  return scripts;
}

/** Slurm takes no backslash in a path, and a Windows laptop may ask for a preview before it has a cluster. */
function asOnUnix(draft: Draft): Draft {
  if (!WINDOWS || draft.site.host.name !== null || !draft.slurm) return draft;
  const unix = (path: string) => path.replaceAll('\\', '/');
  const slurm = { ...draft.slurm, outputFolder: unix(draft.slurm.outputFolder) };
  return { ...draft, slurm, outputPath: unix(draft.outputPath), metricsPath: unix(draft.metricsPath) };
}

/** A preview as plain text, with at most so many runs and scripts. */
export function describeDraft(
  draft: Draft,
  scripts: readonly PreviewedScript[],
  most: { runs: number; scripts: number },
): string {
  const runs = previewRuns(draft, most.runs);
  const { plan, programs } = draft;
  const named = {
    info: { programs },
    runs: plan.runs.slice(0, most.runs).flatMap((run) => {
      const input = plan.inputs[run.input];
      return input ? { ...run, input } : [];
    }),
  };
  const names = named.runs.map((run) => nameOf(run, named));
  const rows = runs.map((run) => [
    String(run.id),
    run.program,
    names[run.id] ?? run.input,
    run.arguments.map(quoteWord).join(' '),
    run.parent === null ? (run.stdin ?? '') : `run ${run.parent}`,
  ]);
  const more = (count: number, what: string) =>
    count > 0 ? [`… and ${plural(count, `more ${what}`)}, which "trellis plan --full" shows.`] : [];
  const counts = programs.map(
    ({ name }, index) =>
      `${plan.runs.filter((run) => run.program === index).length.toLocaleString('en')} of ${name}`,
  );
  const place = `${draft.mode === 'slurm' ? 'Slurm at ' : ''}${draft.site.host.name ?? 'this machine'}`;
  return [
    printable(`${draft.name} on ${place}: ${plural(draft.cost.runs, 'run')} (${counts.join(', ')}).`),
    formatTable([['RUN', 'PROGRAM', 'INPUT', 'ARGUMENTS', 'STDIN'], ...rows]),
    ...more(draft.cost.runs - runs.length, 'run'),
    ...scripts
      .slice(0, most.scripts)
      .map(
        ({ runs: count, program, text }, index) =>
          `Script ${index + 1}: ${plural(count, 'run')} of ${printable(program)}\n\n${text.trimEnd()}`,
      ),
    ...more(scripts.length - most.scripts, 'script'),
    `About ${plural(countFiles(draft, scripts.length), 'file')} and folders will be made, beside what the programs write.`,
    `${draft.mode === 'slurm' ? describeCost(draft.cost) : plural(draft.cost.runs, 'run')}.`,
  ].join('\n\n');
}

/** Clusters have quotas on these too. A run has a folder, two outputs and a result, perhaps in a second folder. */
function countFiles({ cost, outputPath, metricsPath }: Draft, batches: number): number {
  return cost.runs * (outputPath === metricsPath ? 4 : 5) + Math.max(1, batches) * FILES_A_BATCH;
}
