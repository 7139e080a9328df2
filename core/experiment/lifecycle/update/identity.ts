// A run is known by its program, input, parameter values and repetition, never by a position.
import type { PlannedInput } from '../../../gourd/plan-model';
import { yieldingForEach } from '../../../yielding';
import type { RunStatus } from '../../model';
import type { Store } from '../../store/store';
import type { Draft } from '../start/draft';
import { namer } from '../start/sources';

/** For each run of the draft's plan, the latest attempt at it that the experiment has. */
export async function matchRuns(
  store: Store,
  runs: readonly RunStatus[],
  { plan, programs, site }: Draft,
): Promise<(RunStatus | undefined)[]> {
  const namers = store.revisions.map(({ record }) => namer(record));
  const firstAttempts = new Int32Array(runs.length);
  const byKey = new Map<string, RunStatus[]>();
  await yieldingForEach(runs, (run) => {
    firstAttempts[run.id] = run.rerunOf === null ? run.id : (firstAttempts[run.rerunOf] ?? 0);
    if (run.replacedBy !== null) return;
    const program = store.record.info.programs[run.program]?.name;
    const input = identify(run.input, namers[run.revision - 1] ?? String);
    const key = JSON.stringify([program, run.repeat, firstAttempts[run.parent ?? -1], input]);
    // A list of values may hold one twice.
    const twins = byKey.get(key);
    if (twins) twins.push(run);
    else byKey.set(key, [run]);
  });

  const nameOf = namer({ root: site.root, snapshot: site.snapshot, info: { programs } });
  const matches: (RunStatus | undefined)[] = [];
  await yieldingForEach(plan.runs, ({ program, input, parent, repeat }) => {
    const planned = plan.inputs[input];
    const before = parent === null ? undefined : (firstAttempts[matches[parent]?.id ?? -1] ?? 'new');
    const key = JSON.stringify([
      programs[program]?.name,
      repeat,
      before,
      planned && identify(planned, nameOf),
    ]);
    matches.push(byKey.get(key)?.shift());
  });
  return matches;
}

/** The name that the config declares, the files that its globs matched, and the values. */
function identify(
  { name, stdin, arguments: words, parameters }: PlannedInput,
  nameOf: (path: string) => string,
) {
  const keys = Object.keys(parameters).sort();
  let stem = name.replace(/_i_\d+$/, '');
  // The planner adds `_NAME_POSITION` for each parameter, and subparameters share theirs.
  const owners = new Set(keys.flatMap((key) => [key, key.split('.')[0] ?? key]));
  for (let isCut = true; isCut;) {
    const rest = stem.replace(/_\d+$/, '');
    const owner = [...owners]
      .filter((one) => rest.endsWith(`_${one}`))
      .sort((a, b) => b.length - a.length)[0];
    isCut = owner !== undefined && rest !== stem && owners.delete(owner);
    if (isCut) stem = rest.slice(0, -`_${owner ?? ''}`.length);
  }
  const declared = stem.replace(/_glob_\d+$/, '');
  const matched =
    declared === stem ? [] : [stdin ?? '', ...words].filter((word) => /^(\w:)?[/\\]/.test(word));
  return [declared, matched.map(nameOf), keys.map((key) => [key, parameters[key]])];
}
