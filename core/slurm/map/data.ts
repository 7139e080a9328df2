// The part of a snapshot that the map shows, and the compact form in which it travels to the page.
import { yieldingMap } from '../../yielding';
import type { ClusterNode, ClusterSnapshot, Job } from '../cluster/model';
import { phaseOf } from '../cluster/states';

const JOB_FIELDS = [
  'id',
  'rawId',
  'name',
  'user',
  'account',
  'state',
  'reason',
  'partition',
  'nodes',
  'nodeCount',
  'cpus',
  'gres',
  'usedSeconds',
  'limitSeconds',
] as const;

const NODE_FIELDS = [
  'name',
  'state',
  'reason',
  'partitions',
  'cpus',
  'usedCpus',
  'memoryMb',
  'usedMemoryMb',
  'features',
  'gres',
] as const satisfies (keyof ClusterNode)[];

export type MapJob = Pick<Job, (typeof JOB_FIELDS)[number]>;

type Unchanged =
  'host' | 'polledAt' | 'info' | 'nodes' | 'partitions' | 'reservations' | 'switches' | 'withheld';

export interface MapData extends Pick<ClusterSnapshot, Unchanged> {
  readonly user: string;
  /** Those that have started come first, then those that wait. Ended jobs are left out. */
  readonly jobs: readonly MapJob[];
}

/** Rows as columns, each distinct value once: 50,000 jobs are a few megabytes instead of thirty. */
type Packed<Row> = { readonly [Field in keyof Row]: { values: Row[Field][]; codes: Uint32Array } };

export interface PackedMapData extends Omit<MapData, 'jobs' | 'nodes'> {
  readonly jobs: Packed<MapJob>;
  readonly nodes: Packed<ClusterNode>;
}

export function mapDataOf(snapshot: ClusterSnapshot): MapData {
  const { host, polledAt, info, nodes, partitions, reservations, switches, withheld } = snapshot;
  const inPhase = (phase: string) =>
    snapshot.jobs.filter((job) => phaseOf(job.state) === phase).sort((a, b) => a.rawId - b.rawId);
  const jobs = [...inPhase('running'), ...inPhase('suspended'), ...inPhase('pending')];
  const user = snapshot.user.name;
  return { host, polledAt, info, user, jobs, nodes, partitions, reservations, switches, withheld };
}

export async function packMapData(data: MapData): Promise<PackedMapData> {
  return { ...data, jobs: await pack(data.jobs, JOB_FIELDS), nodes: await pack(data.nodes, NODE_FIELDS) };
}

export function unpackMapData(packed: PackedMapData): MapData {
  return { ...packed, jobs: unpack(packed.jobs), nodes: unpack(packed.nodes) };
}

async function pack<Row>(rows: readonly Row[], fields: readonly (keyof Row)[]): Promise<Packed<Row>> {
  const columns = await yieldingMap(
    fields,
    (field) => [field, packColumn(rows.map((row) => row[field]))] as const,
  );
  return Object.fromEntries(columns) as Packed<Row>;
}

function packColumn(column: readonly unknown[]): { values: unknown[]; codes: Uint32Array } {
  const values: unknown[] = [];
  const codes = new Uint32Array(column.length);
  const known = new Map<unknown, number>();
  column.forEach((value, row) => {
    let code = known.get(value);
    if (code === undefined && Array.isArray(value)) {
      const spelled = JSON.stringify(value);
      code = known.get(spelled) ?? values.push(value) - 1;
      known.set(spelled, code).set(value, code);
    } else if (code === undefined) {
      known.set(value, (code = values.push(value) - 1));
    }
    codes[row] = code;
  });
  return { values, codes };
}

function unpack<Row>(packed: Packed<Row>): Row[] {
  const columns = Object.entries<{ values: unknown[]; codes: Uint32Array }>(packed);
  // Copies of one blank row share a shape, which makes filling and reading them several times faster.
  const blank = Object.fromEntries(columns.map(([field]): [string, unknown] => [field, null]));
  const rows = Array.from(columns[0]?.[1].codes ?? [], () => ({ ...blank }));
  for (const [field, { values, codes }] of columns) {
    rows.forEach((row, index) => (row[field] = values[codes[index] ?? 0]));
  }
  return rows as Row[];
}
