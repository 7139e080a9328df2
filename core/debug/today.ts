// Finds a run again in the project as it is now.
import { dirname } from 'node:path';
import { UserError } from '../errors';
import type { Experiment } from '../experiment/experiment';
import { draftExperiment, type Draft } from '../experiment/lifecycle/start/draft';
import { matchRuns } from '../experiment/lifecycle/update/identity';
import { draftToday, type TodayOptions } from '../experiment/lifecycle/update/today';
import type { RunStatus } from '../experiment/model';
import { Store } from '../experiment/store/store';
import { BUILT_IN, namesIn } from '../gourd/command/template';
import { loadConfig } from '../gourd/load';
import type { Host } from '../hosts/host';
import { localSite } from '../hosts/local-site';

export interface DebugRequest extends TodayOptions {
  readonly experiment: Experiment;
  readonly experimentsFolder: string;
  readonly run: number;
  /** On this machine and outside Slurm, wherever the experiment ran. */
  readonly here: boolean;
}

export interface Today {
  readonly store: Store;
  readonly run: RunStatus;
  readonly draft: Draft;
  /** Indices in the draft. A run that the file no longer asks for has no input there, and keeps its own. */
  readonly program: number;
  readonly input: number | undefined;
}

export async function findToday(request: DebugRequest, host: Host): Promise<Today> {
  const { experiment, run: id } = request;
  const { runs, info } = await experiment.reload();
  const store = await Store.open(request.experimentsFolder, info.number);
  const { name } = store.programOf(id);
  const run = runs[id];
  if (!run) throw new RangeError(`No run ${id}.`);
  const draft = await (request.here
    ? draftHere(request.configFile ?? info.configFile)
    : draftToday(store, host, request));
  if (draft.excess !== null)
    throw new UserError(draft.excess, 'Leave it out with `files`, or update the experiment first.');

  const program = draft.programs.findIndex((one) => one.name === name);
  const now = draft.programs[program];
  if (!now)
    throw new UserError(`${draft.config.file} no longer has the program ${name}.`, 'Debug a run of another.');
  let latest = run;
  while (latest.replacedBy !== null && latest.replacedBy !== latest.id)
    latest = runs[latest.replacedBy] ?? run;
  const input = draft.plan.runs[(await matchRuns(store, runs, draft)).indexOf(latest)]?.input;

  const names = namesIn([
    ...(now.command?.words ?? []),
    ...Object.values({ ...now.rules.env, ...now.command?.env }),
  ]);
  const lacking = names.find(
    (one) => !Object.hasOwn(run.input.parameters, one) && !Object.hasOwn(BUILT_IN, one),
  );
  if (input === undefined && lacking !== undefined) {
    throw new UserError(
      `Run ${id} has no value for {${lacking}}, which ${name} now uses.`,
      'Update the experiment, and debug one of its new runs.',
    );
  }
  const readsOthers = run.parent !== null || names.includes('results');
  if (host.name !== info.host && (readsOthers || (input === undefined && run.input.stdin !== null))) {
    throw new UserError(
      `Run ${id} reads files that are on ${info.host ?? 'another machine'}.`,
      'Debug it there.',
    );
  }
  if (
    readsOthers &&
    ['unscheduled', 'pending', 'skipped'].includes(run.state) &&
    runs[run.parent ?? -1]?.state !== 'succeeded'
  ) {
    throw new UserError(`Run ${id} needs the results of the runs before it.`, 'Let those succeed first.');
  }
  return { store, run, draft, program, input };
}

async function draftHere(configFile: string): Promise<Draft> {
  const config = await loadConfig(configFile, { remote: false });
  return draftExperiment({ config, site: localSite(dirname(config.file)), mode: 'local' });
}
