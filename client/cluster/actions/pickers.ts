import * as vscode from 'vscode';
import { CancelledError, UserError } from '../../../core/errors';
import { describeCounts, familiesOf } from '../../../core/slurm/cluster/families';
import type { ClusterSnapshot, Job } from '../../../core/slurm/cluster/model';
import { describeJob } from '../trees/job-text';
import { joinParts, oneLine } from '../trees/row';

export interface Option<T> extends vscode.QuickPickItem {
  readonly value: T;
}

const SETTINGS = { matchOnDescription: true, ignoreFocusOut: true };

/** Other people's text for a quick pick, which would draw `$(name)` as an icon. */
export function literal(text: string): string {
  return oneLine(text).replaceAll('$(', '\\$(');
}

export async function pickOne<T>(
  title: string,
  placeHolder: string,
  options: readonly Option<T>[],
): Promise<T> {
  const picked = await vscode.window.showQuickPick(options, { ...SETTINGS, title, placeHolder });
  if (!picked) throw new CancelledError();
  return picked.value;
}

/** One option is a name and Enter away; ticking several takes a step more. */
export async function pickSome<T>(title: string, what: string, options: readonly Option<T>[]): Promise<T[]> {
  if (options.length === 0) {
    throw new UserError(
      `"${title}" applies to no ${what} now.`,
      what === 'job'
        ? `Other people's jobs are offered only after "Show Everyone's Jobs".`
        : 'See the Cluster view for what there is.',
    );
  }
  const several = options.length > 1 ? [{ label: '$(checklist) Choose several…', value: undefined }] : [];
  const singles = options.map((option) => ({ ...option, value: [option.value] }));
  const one = await pickOne<T[] | undefined>(title, `Choose a ${what}`, [...several, ...singles]);
  if (one) return one;
  const picked = await vscode.window.showQuickPick(options, { ...SETTINGS, title, canPickMany: true });
  if (!picked?.length) throw new CancelledError();
  return picked.map(({ value }) => value);
}

/** Picks rows of the queue one by one. */
export function pickJobs(title: string, snapshot: ClusterSnapshot, jobs: readonly Job[]): Promise<Job[]> {
  return pickSome(
    title,
    'job',
    jobs.map((job) => ({ ...describe(snapshot, job.id, [job]), value: job })),
  );
}

/** Picks whole jobs, with an array as one, and returns their rows. */
export async function pickFamilies(
  title: string,
  snapshot: ClusterSnapshot,
  jobs: readonly Job[],
): Promise<Job[]> {
  const options = [...familiesOf(jobs)]
    .sort(([a], [b]) => b - a)
    .map(([number, members]) => ({ ...describe(snapshot, String(number), members), value: members }));
  return (await pickSome(title, 'job', options)).flat();
}

function describe({ polledAt, user }: ClusterSnapshot, id: string, members: readonly [Job, ...Job[]]) {
  const [job] = members;
  const state =
    members.length > 1 || job.count > 1 ? describeCounts(members) : describeJob(job, polledAt, Date.now());
  return {
    label: literal(`${id} ${job.name}`),
    description: literal(joinParts(job.user !== user.name && job.user, state)),
  };
}
