import type { Pair } from '../syntax/parse';
import { parseInteger } from '../values/numbers';

/** A node's processors, with what its line leaves out filled in as Slurm does. */
export interface Shape {
  readonly boards: number;
  readonly sockets: number;
  readonly coresPerSocket: number;
  readonly threadsPerCore: number;
  readonly cpus: number;
  /** The line gives the sockets or their size, so they are more than Slurm's guess. */
  readonly hasSockets: boolean;
}

export function shapeOf(fields: ReadonlyMap<string, Pair>): Shape {
  const count = (id: string) => {
    const number = parseInteger(fields.get(id)?.value);
    return number === undefined ? undefined : Math.min(Math.max(number, 1), 0xffff);
  };
  const boards = count('boards') ?? 1;
  const coresPerSocket = count('corespersocket') ?? 1;
  const threadsPerCore = count('threadspercore') ?? 1;
  const cpus = count('cpus') ?? count('procs');
  const perBoard = count('socketsperboard');
  const given = perBoard === undefined ? count('sockets') : perBoard * boards;
  const sockets = given ?? (Math.floor((cpus ?? 0) / (coresPerSocket * threadsPerCore)) || boards);
  return {
    boards,
    sockets,
    coresPerSocket,
    threadsPerCore,
    cpus: cpus ?? sockets * coresPerSocket * threadsPerCore,
    hasSockets: given !== undefined || fields.has('corespersocket'),
  };
}

export function coresOf({ sockets, coresPerSocket }: Shape): number {
  return sockets * coresPerSocket;
}
