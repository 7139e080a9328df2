// One run, set up apart from its experiment: a batch of its own in a scratch folder, on today's code.
import { randomBytes } from 'node:crypto';
import { cp } from 'node:fs/promises';
import { dirname } from 'node:path';
import { UserError } from '../errors';
import { batchProgram, commandOf } from '../experiment/executors/batch-plan';
import { runnerCommand } from '../experiment/executors/pool/launch';
import { findPython, PYTHON_FLAGS } from '../experiment/executors/pool/python';
import { inputsOf, provide, snapshotOf } from '../experiment/lifecycle/start/provide';
import { hashDraft, type HashedDraft } from '../experiment/lifecycle/start/sources';
import type { ProgramInfo } from '../experiment/model';
import { joinOn } from '../experiment/store/layout';
import type { Store } from '../experiment/store/store';
import type { Command, Host } from '../hosts/host';
import { WINDOWS } from '../hosts/programs';
import { quoteWord } from '../hosts/quote';
import { releaseSnapshot } from '../project/snapshots';
import { PlanWriter, RUNNER_FILE } from '../runner/protocol';
import { runnerSource } from '../runner/source';
import { onCluster } from '../slurm/clusters';
import type { Task } from '../task';
import { GREETING_MARK } from './protocol';
import enterSource from './python/enter.py?raw';
import startDebugpySource from './python/start_debugpy.py?raw';
import { srunFor } from './resources';
import { findToday, type DebugRequest, type Today } from './today';

const COPY_TIMEOUT_MS = 30 * 60_000;

export interface Stage {
  readonly host: Host;
  /** srun and its options; empty outside Slurm. */
  readonly prefix: readonly string[];
  /** Runs the batch. */
  readonly runner: Command;
  /** On Windows, the named pipes that carry requests and replies. */
  readonly pipes: readonly [requests: string, replies: string] | null;
  /** The project's folder on this machine. */
  readonly project: string;
  /** The folders on the host in which the project's files are seen. The program runs those in the first. */
  readonly roots: readonly string[];
  /** Where the runner says why the run could not start. */
  readonly stderr: string;
  readonly notes: readonly string[];
  /** Removes all that was made for it. */
  clear(): Promise<void>;
}

export async function setStage(request: DebugRequest, host: Host, task: Task): Promise<Stage> {
  const today = await findToday(request, host);
  const draft = await hashDraft(today.draft, task);
  const tag = `debug-${randomBytes(6).toString('hex')}`;
  const scratch = joinOn(host.name)(host.name === null ? today.store.folder : today.store.layout.work, tag);
  const clear = async () => {
    await host.remove(scratch);
    const shared = snapshotOf(draft);
    if (shared !== undefined) await releaseSnapshot(host, shared, tag);
    if (draft.site.snapshot !== undefined) await host.remove(draft.site.snapshot);
  };
  try {
    return { ...(await writeBatch({ ...today, draft }, scratch, tag, task)), clear };
  } catch (error) {
    await clear().catch(() => undefined);
    throw error;
  }
}

async function writeBatch(
  today: Today & { draft: HashedDraft },
  scratch: string,
  tag: string,
  task: Task,
): Promise<Omit<Stage, 'clear'>> {
  const { draft, store, run } = today;
  const host = onCluster(draft.site.host, draft.slurm?.cluster);
  const path = (...parts: string[]) => joinOn(host.name)(scratch, ...parts);
  const onWindows = host.name === null && WINDOWS;
  const python = onWindows ? 'python3' : await findPython(host);
  if (python === undefined) {
    throw new UserError(
      `Debugging needs Python 3.6 or later on ${host.name ?? 'this machine'}.`,
      'Put it on the PATH.',
    );
  }
  const provided = await provide(draft, tag, task);
  const program = provided.info.programs[today.program];
  if (!program) throw new RangeError('The program was not provided.');
  const input = inputsOf(draft)[today.input ?? -1] ?? run.input;
  const folder = path('0', String(run.id));
  const stdin = run.parent === null ? input.stdin : store.paths(run.id).stdin;
  const { words, env } = commandOf(program, input, {
    out: folder,
    repeat: run.repeat,
    results: resultsOf(store, run.id),
  });
  const modules = (draft.slurm?.modules ?? []).map((name) => `module load ${quoteWord(name)}`);
  const usual = batchProgram(program, 0, [...modules, ...(draft.slurm?.setup ?? [])], []);
  // A pipeline's later runs work among the files of the earlier ones.
  const workPlace = run.parent === null || usual.workdir !== null ? null : 'work';
  const roots = rootsOf(program, draft, workPlace === null ? folder : path(workPlace));
  const pipes = onWindows ? ([`\\\\.\\pipe\\${tag}-requests`, `\\\\.\\pipe\\${tag}-replies`] as const) : null;

  const plan = new PlanWriter(1);
  plan.add([run.id, 0, words, stdin, workPlace, null, null, run.repeat, { env }]);
  plan.endTask();
  const programs = [
    { ...usual, words: [python, ...PYTHON_FLAGS, path('enter.py'), ...usual.words], checkpoint: null },
  ];
  const alone = { threads: 1, coordinated: false, sharesDevices: false, stopAfterFailures: null, job: null };
  const files = {
    plan: plan.finish({ ...alone, tag, output: scratch, metrics: scratch, programs }),
    [RUNNER_FILE]: runnerSource,
    'enter.py': enterSource,
    'start_debugpy.py': startDebugpySource,
    'session.json': JSON.stringify({ mark: GREETING_MARK, stdin, roots, pipes }),
  };
  await Promise.all(Object.entries(files).map(([name, data]) => host.write(path(name), data)));
  if (workPlace !== null) await copyFolder(host, store.paths(run.id).workFolder, path(workPlace), task);

  const srun =
    draft.slurm &&
    (await srunFor(host, draft.slurm, store.index.changedLimits.get(run.id) ?? program.limits));
  return {
    host,
    prefix: srun?.words ?? [],
    runner: [...(await runnerCommand(host, path)), scratch],
    pipes,
    project: dirname(draft.config.file),
    roots,
    stderr: path('0', String(run.id), 'stderr'),
    notes: [
      ...draft.warnings,
      ...(srun?.notes ?? []),
      usual.workdir === null
        ? 'It works in a scratch folder, which is removed afterwards.'
        : `It works in ${usual.workdir}, its workdir, where what it writes stays.`,
    ],
  };
}

function rootsOf(
  { project, rules: { workdir } }: ProgramInfo,
  { site }: HashedDraft,
  folder: string,
): string[] {
  if (project !== null) return [folder, project, site.root];
  return workdir !== undefined && site.host.name !== null ? [workdir, site.root] : [site.root];
}

/** The table that the run was given, if it has `after`. */
function resultsOf({ layout, index }: Store, id: number): string | undefined {
  const tag = index.batchOf[id]?.tag;
  return tag && layout.batch(tag, `results-${id}.csv`);
}

async function copyFolder(host: Host, source: string, target: string, task: Task): Promise<void> {
  task.report?.('Copying the folder of its pipeline');
  if (host.name === null) return cp(source, target, { recursive: true, verbatimSymlinks: true });
  const { exitCode, stderr } = await host.run(['cp', '-RP', source, target], {
    ...task,
    timeoutMs: COPY_TIMEOUT_MS,
  });
  if (exitCode !== 0)
    throw new UserError(`Cannot copy ${source}: ${stderr.trim()}.`, 'Mend that, then try again.');
}
