import { originOf, pathOfLog, type RunLog } from '../../core/experiment/status/run-logs';
import { nameOf } from '../../core/experiment/status/run-name';
import type { Hosts } from '../hosts/activate';
import type { TrackedExperiment } from './api';

const LONGEST_NAME = 40;

/** Opens a run's log in the viewer, in a tab such as "Run 3 stderr · lr=0.1 (#1 train)". */
export async function openRunLog(
  hosts: Hosts,
  tracked: TrackedExperiment,
  id: number,
  log: RunLog,
): Promise<void> {
  const { experiment, info } = tracked;
  const status = await tracked.status();
  const [run, path] = [status.runs[id], pathOfLog(experiment, id, log)];
  if (!run || path === undefined) return;
  const program = info.programs.length > 1 ? `${info.programs[run.program]?.name ?? ''} ` : '';
  const name = program + nameOf(run, status, true);
  const short = name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
  const title = `Run ${id} ${log} · ${short} (#${info.number} ${tracked.name})`;
  await hosts.open(info.host, path, { title, origin: originOf(experiment, run) });
}
