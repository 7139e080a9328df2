import { addingLine, error, replacing, warning, type Finding } from '../findings';
import { valueOf, type Location, type Pair } from '../syntax/parse';
import { hasItem } from '../values/type';
import type { Cluster } from './cluster';

export const STOPS = 'slurmctld will not start.';

/** Looks a setting up by its key in lower case. */
export type Get = (id: string) => Pair | undefined;

/** A rule that joins several keys. Whatever in its list is not a finding is dropped. */
export type Check = (get: Get, cluster: Cluster) => readonly (Finding | false | undefined)[];

export function fatal(at: Location, message: string, fix?: Finding['fix']): Finding {
  return error('slurm/conflict', at, `${message} ${STOPS}`, { fix });
}

export function logged(at: Location, message: string, fix?: Finding['fix']): Finding {
  return warning('slurm/conflict', at, `${message} Slurm logs an error.`, { fix });
}

/** Of two keys that clash, each gets the finding, since either may be the one to change. */
export function onBoth(
  first: Location,
  second: Location | undefined,
  report: (at: Location) => Finding,
): Finding[] {
  if (!second) return [report(first)];
  const link = (own: Location, at: Location) => ({
    ...report(own),
    other: { at, message: 'The other setting.' },
  });
  return [link(first, second), link(second, first)];
}

/** A fix can change only the file that its problem is in. */
export function selectingConsTres(at: Location, select: Pair | undefined): Finding['fix'] {
  if (!select) return addingLine(at, 'SelectType=select/cons_tres');
  return select.document === at.document ? replacing(valueOf(select), 'select/cons_tres') : undefined;
}

/** Whether PrologFlags has Contain, or a flag that implies it. */
export function containsJobs(get: Get): boolean {
  return ['contain', 'x11', 'runinjob'].some((flag) => hasItem(get('prologflags')?.value, flag));
}
