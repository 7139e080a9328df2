// Stores the next revision. Until the state names it, its folder counts for nothing.
import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import type { PlannedInput } from '../../../gourd/plan-model';
import type { ProgramInfo } from '../../model';
import { writeRevision } from '../../store/files';
import type { Change, ExperimentRecord } from '../../store/format';
import { addToRanges, fromRanges, toRanges } from '../../store/ranges';
import { RunSet } from '../../store/run-set';
import type { Turn } from '../schedule';
import { inputsOf, type Provided } from '../start/provide';
import type { HashedDraft } from '../start/sources';
import type { Comparison } from './compare';

export async function revise(
  { store, save, runs }: Turn,
  today: HashedDraft,
  provided: Provided,
  { newRuns, takenOver, dropped, outdated, unasked }: Comparison,
): Promise<void> {
  const { state, record: before } = store;
  const programs = mergePrograms(before.info.programs, provided.info.programs);
  const programAt = provided.info.programs.map((program) => programs.indexOf(program));

  const allInputs = inputsOf(today);
  const inputs = new Map<PlannedInput | undefined, number>();
  const plannedAt = (place: number) => {
    const { program = 0, input = 0, repeat = 0 } = today.plan.runs[place] ?? {};
    if (!inputs.has(allInputs[input])) inputs.set(allInputs[input], inputs.size);
    return { program: programAt[program] ?? 0, input: inputs.get(allInputs[input]) ?? 0, repeat };
  };
  const added = newRuns.map(({ place, parent }) => ({ ...plannedAt(place), parent }));
  const change: Change = {
    firstRun: runs.length,
    replaces: newRuns.map(({ replaces }) => replaces ?? -1),
    takenOver: takenOver.flatMap(({ id, place }) => [id, plannedAt(place).input]),
    dropped: toRanges(dropped),
    outdated: toRanges(outdated),
    unasked: toRanges(unasked),
  };
  const plan = { runs: added, inputs: [...inputs.keys()].filter((input) => input !== undefined) };
  const revision = before.info.revision + 1;
  const record: ExperimentRecord = {
    ...provided,
    info: { ...provided.info, programs, number: before.info.number, revision },
    connection: {},
    inputCount: plan.inputs.length,
    runCount: plan.runs.length,
  };
  const name = `revision-${revision}-${randomBytes(4).toString('hex')}`;
  await writeRevision(join(store.folder, name), record, plan, today.sources, change);

  const renewed = new RunSet(takenOver.map(({ id }) => id));
  const neverToRun = [...dropped, ...change.replaces.filter((id) => runs[id]?.state === 'unscheduled')];
  await save({
    revisions: [...state.revisions, name],
    limits: state.limits.map((one) => ({
      ...one,
      runs: toRanges(fromRanges(one.runs).filter((id) => !renewed.has(id))),
    })),
    cancelled: addToRanges(state.cancelled, neverToRun),
  });
}

/** A program keeps its index, which names its runs' folder. */
function mergePrograms(before: readonly ProgramInfo[], now: readonly ProgramInfo[]): ProgramInfo[] {
  const kept = before.map((program) => now.find(({ name }) => name === program.name) ?? program);
  return [...kept, ...now.filter((program) => !kept.includes(program))];
}
