import type { ExperimentStatus, RunStatus } from '../../../core/experiment/model';

/** No row has more children than this: 100,000 runs are 10 pages of 100 pages of 100. */
export const PAGE_SIZE = 100;

/** Splits a list into its pages; undefined if it fits on one. */
export function pagesOf<T>(items: readonly T[]): T[][] | undefined {
  if (items.length <= PAGE_SIZE) return undefined;
  let size = PAGE_SIZE;
  while (items.length > size * PAGE_SIZE) size *= PAGE_SIZE;
  return Array.from({ length: Math.ceil(items.length / size) }, (_, page) =>
    items.slice(page * size, (page + 1) * size),
  );
}

/** A program's runs in the order of the plan, each by its latest attempt, so that a rerun keeps its place. */
export function runsOfProgram({ runs }: Pick<ExperimentStatus, 'runs'>, program: number): number[] {
  const ids: number[] = [];
  for (const first of runs) {
    if (first.program !== program || first.rerunOf !== null) continue;
    let latest: RunStatus | undefined = first;
    while (latest && latest.replacedBy !== null)
      latest = latest.replacedBy === latest.id ? undefined : runs[latest.replacedBy];
    if (latest) ids.push(latest.id);
  }
  return ids;
}

/** The attempts before a run, the latest first. */
export function earlierAttempts({ runs }: Pick<ExperimentStatus, 'runs'>, id: number): number[] {
  const ids: number[] = [];
  for (let before = runs[id]?.rerunOf ?? null; before !== null; before = runs[before]?.rerunOf ?? null)
    ids.push(before);
  return ids;
}
