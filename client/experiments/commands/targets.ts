// From what a command was given to the experiments and runs that it should act on.
import { z } from 'zod';
import type { ExperimentStatus, RunStatus } from '../../../core/experiment/model';
import type { Tracked } from '../tracking/tracked';
import type { Tracker } from '../tracking/tracker';
import { pickExperiment } from './pick';

const index = z.int().nonnegative();

/** An ExperimentItem, or a page of the tree with its `runs`. */
const itemSchema = z.object({
  experiment: z.object({ folder: z.string(), number: index }),
  program: index.optional(),
  run: index.optional(),
  runs: z.array(index).optional(),
});

export type Item = z.output<typeof itemSchema>;

export interface Target {
  readonly tracked: Tracked;
  /** The rows chosen in it; none when it was picked from the palette. */
  readonly items: readonly Item[];
}

export function parseItem(argument: unknown): Item | undefined {
  return itemSchema.safeParse(argument).data;
}

/** The experiment of a command's argument; without one, the user picks. */
export async function experimentOf(
  tracker: Tracker,
  argument: unknown,
  placeHolder = 'Which experiment?',
): Promise<Tracked> {
  const item = parseItem(argument);
  return item ? tracker.get(item.experiment) : tracker.open(await pickExperiment(tracker, placeHolder));
}

/** The selected rows by experiment; else the clicked one; else an experiment that the user picks. */
export async function targetsOf(
  tracker: Tracker,
  clicked: unknown,
  selection: unknown,
  pick: () => Promise<Tracked>,
): Promise<Target[]> {
  const rows: unknown[] = Array.isArray(selection) && selection.includes(clicked) ? selection : [clicked];
  const byExperiment = new Map<Tracked, Item[]>();
  for (const item of rows.flatMap((row) => parseItem(row) ?? [])) {
    const tracked = await tracker.get(item.experiment);
    byExperiment.set(tracked, [...(byExperiment.get(tracked) ?? []), item]);
  }
  if (byExperiment.size === 0) return [{ tracked: await pick(), items: [] }];
  return [...byExperiment].map(([tracked, items]) => ({ tracked, items }));
}

/** The latest attempts under some rows. No rows stand for the whole experiment. */
export function runsUnder({ runs }: ExperimentStatus, items: readonly Item[]): RunStatus[] {
  const ids = new Set(items.flatMap((item) => item.runs ?? item.run ?? []));
  const programs = new Set(items.filter((item) => !namesRuns(item)).map((item) => item.program));
  const isAll = items.length === 0 || programs.has(undefined);
  return runs.filter(
    (run) => run.replacedBy === null && (isAll || programs.has(run.program) || ids.has(run.id)),
  );
}

export function namesRuns({ run, runs }: Item): boolean {
  return run !== undefined || runs !== undefined;
}

export function idsOf(runs: readonly RunStatus[]): number[] {
  return runs.map(({ id }) => id);
}
