// In which order runs go. It has no bearing on their ids.
import type { PlannedRun } from '../../gourd/plan-model';
import { groupBy } from '../../group-by';
import type { ProgramInfo } from '../model';
import { RunSet } from '../store/run-set';

type ProgramOf = (id: number) => Pick<ProgramInfo, 'name' | 'rules'> | undefined;

/**
 * Ascending `ids` so that a machine's drift falls on all alike: one repetition after another, and within it the
 * programs in turns, back and forth, so that none is always first.
 */
export function inTurns(runs: readonly PlannedRun[], ids: readonly number[]): number[] {
  const repeatOf = (id: number) => runs[id]?.repeat ?? 0;
  const byProgram = groupBy(ids, (id) => runs[id]?.program ?? 0);
  const queues = [...byProgram.values()].map((own) => ({
    ids: own.sort((a, b) => repeatOf(a) - repeatOf(b)),
    taken: 0,
  }));
  if (queues.length === 1) return queues[0]?.ids ?? [];
  const rounds = Math.max(0, ...queues.map((queue) => queue.ids.length));
  const order: number[] = [];
  for (let round = 1; round <= rounds; round++, queues.reverse()) {
    for (const queue of queues) {
      if (queue.taken * rounds < round * queue.ids.length) order.push(queue.ids[queue.taken++] ?? 0);
    }
  }
  return order;
}

/** Gives each of `ids` a number that is higher than those of the runs that it waits for. */
export function stagesOf(
  runs: readonly PlannedRun[],
  ids: readonly number[],
  programOf: ProgramOf,
): (id: number) => number {
  const gathering = new Map<number, number>();
  const stageOf = (id: number): number => {
    const parent = runs[id]?.parent ?? null;
    if (parent !== null) return stageOf(parent) + 1;
    const after = programOf(id)?.rules.after;
    if (!after?.length) return 0;
    if (!gathering.has(id)) {
      // Two revisions may disagree on which program comes first.
      gathering.set(id, 1);
      const before = ids.filter((other) => after.includes(programOf(other)?.name ?? ''));
      gathering.set(id, 1 + before.reduce((most, other) => Math.max(most, stageOf(other)), 0));
    }
    return gathering.get(id) ?? 1;
  };
  return stageOf;
}

/** Pipelines in turns, each with its later runs right behind it, and last the runs with `after`. */
export function poolOrder(
  runs: readonly PlannedRun[],
  ids: readonly number[],
  programOf: ProgramOf,
): number[] {
  const stageOf = stagesOf(runs, ids, programOf);
  const isLaunched = new RunSet(ids);
  const children = new Map<number, number[]>();
  const [firsts, gatherers]: [number[], number[]] = [[], []];
  for (const id of ids) {
    const parent = runs[id]?.parent ?? null;
    if (parent !== null && isLaunched.has(parent))
      children.set(parent, [...(children.get(parent) ?? []), id]);
    else (programOf(id)?.rules.after.length ? gatherers : firsts).push(id);
  }
  const order = inTurns(runs, firsts).concat(gatherers.sort((a, b) => stageOf(a) - stageOf(b)));
  const withFollowers = (id: number): number[] => [id, ...(children.get(id) ?? []).flatMap(withFollowers)];
  return children.size === 0 ? order : order.flatMap(withFollowers);
}
