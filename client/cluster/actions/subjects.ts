// Finds what an action is to be taken on, from the selection or by asking.
import * as vscode from 'vscode';
import { CancelledError, UserError } from '../../../core/errors';
import type { Host } from '../../../core/hosts/host';
import { describeState } from '../../../core/slurm/cluster/families';
import type { ClusterSnapshot, Job } from '../../../core/slurm/cluster/model';
import { readSteps } from '../../../core/slurm/cluster/steps';
import type { Action } from '../../../core/slurm/control/model';
import { mayTake, suitsJob, suitsNode, suitsStep } from '../../../core/slurm/control/offers';
import type { Request } from '../../../core/slurm/control/plan';
import { checkTarget, jobsNamed, jobSubjects, stepTargets } from '../../../core/slurm/control/targets';
import { compressHostlist, sortHosts } from '../../../core/slurm/hostlist';
import { plural } from '../../../core/text/plural';
import { joinParts } from '../trees/row';
import { literal, pickFamilies, pickSome } from './pickers';
import { problemOf } from './prompts';

export interface Subjects extends Pick<Request, 'targets' | 'allPending' | 'mayRepeat'> {
  /** For a title, such as `job 12 (train)` or `3 nodes`. */
  readonly summary: string;
}

/** Of the selected `names`, those to which the action applies. Without names, the user picks. */
export async function subjectsOf(
  action: Action,
  snapshot: ClusterSnapshot,
  host: Host,
  names: readonly string[] | undefined,
): Promise<Subjects> {
  if (action.entity === 'controller') return { targets: [], summary: snapshot.info.name };
  if (action.creates) return named(action, [await askName(action)]);
  const suitable = names && suitableNames(action, snapshot, names);
  if (suitable?.length === 0) {
    throw new UserError(`"${action.title}" no longer applies to the selection.`, 'Refresh the view.');
  }
  if (action.entity === 'job') return chooseJobs(action, snapshot, names);
  const chosen =
    suitable ?? (await pickSome(action.title, action.entity, await optionsFor(action, snapshot, host)));
  const subjects = named(action, chosen);
  if (action.entity === 'step') return { ...subjects, targets: stepTargets(action, chosen, snapshot.jobs) };
  return action.entity === 'node'
    ? { ...subjects, targets: [compressHostlist(sortHosts(chosen))] }
    : subjects;
}

/** The ids or names of the selected items to which the user may apply the action. */
export function suitableNames(action: Action, snapshot: ClusterSnapshot, names: readonly string[]): string[] {
  if (!mayTake(snapshot, action) || action.creates) return [];
  if (action.entity === 'job')
    return suitableJobs(action, snapshot, jobsNamed(names, snapshot.jobs)).map(({ id }) => id);
  if (action.entity === 'step') return names.filter((name) => suitsStep(action, name));
  if (action.entity !== 'node') return [...names];
  const wanted = new Set(names);
  return snapshot.nodes
    .filter((node) => wanted.has(node.name) && suitsNode(action, node))
    .map(({ name }) => name);
}

function suitableJobs(action: Action, snapshot: ClusterSnapshot, jobs: readonly Job[]): Job[] {
  return jobs.filter((job) => suitsJob(action, job) && mayTake(snapshot, action, job));
}

async function chooseJobs(action: Action, snapshot: ClusterSnapshot, names: readonly string[] | undefined) {
  const suitable = suitableJobs(action, snapshot, names ? jobsNamed(names, snapshot.jobs) : snapshot.jobs);
  const jobs = names ? suitable : await pickFamilies(action.title, snapshot, suitable);
  const [job] = jobs;
  const isOne = job && jobs.every(({ parsedId }) => parsedId.job === job.parsedId.job);
  const count = new Set(jobs.map(({ parsedId }) => parsedId.job)).size;
  const id = jobs.length === 1 ? job?.id : job?.parsedId.job;
  return {
    ...jobSubjects(action, jobs, snapshot.jobs),
    summary: isOne ? `${String(id)} (${job.name})` : plural(count, 'job'),
  };
}

function named({ entity }: Action, targets: readonly string[]): Subjects {
  return { targets, summary: targets.length > 3 ? plural(targets.length, entity) : targets.join(', ') };
}

async function optionsFor(action: Action, snapshot: ClusterSnapshot, host: Host) {
  const option = (value: string, description: string) => ({
    label: literal(value),
    description: literal(description),
    value,
  });
  if (action.entity === 'node') {
    return snapshot.nodes
      .filter((node) => suitsNode(action, node))
      .map(({ name, state, reason }) => option(name, joinParts(describeState(state), reason)));
  }
  if (action.entity === 'step') {
    const running = snapshot.jobs.filter((job) => job.state === 'RUNNING' && mayTake(snapshot, action, job));
    const steps = await readSteps(host, await pickFamilies(action.title, snapshot, running));
    return steps.filter(({ id }) => suitsStep(action, id)).map(({ id, name }) => option(id, name));
  }
  const items = action.entity === 'partition' ? snapshot.partitions : snapshot.reservations;
  return items.map(({ name, nodes }) => option(name, nodes));
}

async function askName(action: Action): Promise<string> {
  const name = await vscode.window.showInputBox({
    title: action.title,
    prompt: `The name of the new ${action.entity}.`,
    ignoreFocusOut: true,
    validateInput: (text) => problemOf(() => checkTarget(action, text.trim())),
  });
  if (name === undefined) throw new CancelledError();
  return name.trim();
}
