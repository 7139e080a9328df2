// Made-up clusters for the tests and the benchmark of the map and of the editor's checks.
import type { ClusterNode, ClusterSnapshot, Job, Partition } from '../../../core/slurm/cluster/model';
import { parseNodeGres } from '../../../core/slurm/gres';
import { compressHostlist } from '../../../core/slurm/hostlist';

export function node(name: string, more: Partial<ClusterNode> = {}): ClusterNode {
  const load = { cpus: 8, usedCpus: 0, memoryMb: 8000, usedMemoryMb: 0 };
  return {
    name,
    state: 'IDLE',
    reason: null,
    partitions: ['main'],
    features: [],
    gres: [],
    ...load,
    ...more,
  };
}

export function job(id: number, nodes: string, more: Partial<Job> = {}): Job {
  return {
    ...{ id: String(id), parsedId: { job: id }, rawId: id, count: 1, name: `job${id}`, user: 'ada' },
    ...{
      account: 'research',
      qos: null,
      state: nodes ? 'RUNNING' : 'PENDING',
      reason: nodes ? null : 'Priority',
    },
    ...{ partition: 'main', nodes, nodeCount: 1, cpus: 1, memoryMb: 100, gres: [], usedSeconds: 0 },
    ...{ submitTime: null, startTime: null, endTime: null, limitSeconds: 3600, dependency: null },
    ...{ reservation: null, comment: null, isBatch: true, exitCode: 0, signal: 0 },
    ...more,
  };
}

export function partition(name: string, nodes: string, more: Partial<Partition> = {}): Partition {
  return {
    ...{ name, nodes, state: 'UP', isDefault: false, hidden: false, maxSeconds: null, defaultSeconds: null },
    ...{ maxNodes: null, maxCpusPerNode: null, maxMemoryPerNodeMb: null, maxMemoryPerCpuMb: null },
    ...{ allowedAccounts: null, deniedAccounts: [] },
    ...more,
  };
}

export function snapshot(parts: Partial<ClusterSnapshot>): ClusterSnapshot {
  const flags = { hasAccounting: true, enforcesAccounts: true, allowsUserTop: false };
  const accounts = [{ name: 'research', isDefault: true, qos: ['normal'] }];
  return {
    ...{ host: null, polledAt: Date.now(), stale: null, allUsers: true, withheld: [] },
    ...{ jobs: [], nodes: [], partitions: [], reservations: [], switches: [] },
    info: { name: 'made-up', version: '24.05.8', release: '24.05', ...flags },
    user: { name: 'ada', groups: [], role: 'user', accounts, coordinates: [] },
    ...parts,
  };
}

const RACK_SIZE = 40;
const KINDS = ['a100', 'h100', 'l40s', 'v100'];
const USERS = ['brook', 'chen', 'devi', 'emeka', 'farah', 'goran', 'hana'];
const NAMES = ['train', 'finetune', 'md-run', 'eval', 'sweep', 'cfd', 'align', 'render'];
const OUT_OF_SERVICE = ['DOWN', 'IDLE+DRAIN', 'IDLE+DRAIN', 'IDLE+POWERED_DOWN', 'IDLE+POWERED_DOWN'];

/** A busy cluster in racks of 40, with four GPUs a node. It is the same every time. */
export function generatedCluster(nodeCount: number, jobCount: number): ClusterSnapshot {
  let seed = 1;
  const below = (limit: number) =>
    Math.floor(((seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647) * limit);
  const pad = (number: number, width: number) => String(number).padStart(width, '0');
  const nameAt = (at: number) =>
    `r${pad(Math.floor(at / RACK_SIZE), 3)}c${Math.floor((at % RACK_SIZE) / 8)}n${at % 8}`;
  const kindAt = (at: number) => KINDS[Math.floor((at * KINDS.length) / nodeCount)] ?? '';
  const nodes: ClusterNode[] = [];
  const jobs: Job[] = [];
  const addJob = (on: readonly string[], kind: string, gpus: number) => {
    const id = 4_000_000 + jobs.length;
    const [user, name] = [
      below(80) === 0 ? 'ada' : USERS[below(USERS.length)],
      `${NAMES[below(NAMES.length)]}-${below(5000)}`,
    ];
    const gres = [{ name: 'gpu', type: kind, count: gpus }];
    const size = { nodeCount: on.length || 1, cpus: gpus * 16, usedSeconds: on.length && below(80_000) };
    jobs.push(
      job(id, compressHostlist(on), { user, name, partition: kind, gres, limitSeconds: 86_400, ...size }),
    );
  };
  const addNode = (state: string, busy: readonly number[]) => {
    const kind = kindAt(nodes.length);
    const gres = parseNodeGres(`gpu:${kind}:4`, `gpu:${kind}:${busy.length}(IDX:${busy.join() || 'N/A'})`);
    const load = {
      cpus: 64,
      usedCpus: 16 * busy.length,
      memoryMb: 512_000,
      usedMemoryMb: 100_000 * busy.length,
    };
    const reason = /DOWN$|DRAIN/.test(state) && !state.includes('POWER') ? 'ECC errors' : null;
    nodes.push(node(nameAt(nodes.length), { state, reason, gres, partitions: [kind], ...load }));
  };
  while (nodes.length < nodeCount) {
    const [dice, first, kind] = [below(100), nodes.length, kindAt(nodes.length)];
    const run = (most: number) =>
      Array.from({ length: Math.min(1 + below(most), nodeCount - first) }, (_, offset) =>
        nameAt(first + offset),
      );
    if (dice < 4) {
      const state = OUT_OF_SERVICE[below(OUT_OF_SERVICE.length)] ?? '';
      run(4).forEach(() => addNode(state, []));
    } else if (dice < 7) {
      run(12).forEach(() => addNode('IDLE', []));
    } else if (dice < 12) {
      const names = run(48);
      names.forEach(() => addNode('ALLOCATED', [0, 1, 2, 3]));
      addJob(names, kind, 4 * names.length);
    } else {
      const busy = [0, 1, 2, 3].filter((index) => index === dice % 4 || below(10) > 0);
      addNode(busy.length === 4 ? 'ALLOCATED' : 'MIXED', busy);
      busy.forEach(() => addJob([nameAt(first)], kind, 1));
    }
  }
  while (jobs.length < jobCount) addJob([], KINDS[below(KINDS.length)] ?? '', 1 + below(4));
  const hostlist = (members: readonly ClusterNode[]) => compressHostlist(members.map(({ name }) => name));
  const racks = Array.from({ length: Math.ceil(nodeCount / RACK_SIZE) }, (_, rack) =>
    hostlist(nodes.slice(rack * RACK_SIZE, (rack + 1) * RACK_SIZE)),
  );
  const reserved = { nodes: racks[1] ?? '', nodeCount: RACK_SIZE, partition: null, flags: [], accounts: [] };
  const times = { startTime: Date.now() - 3_600_000, endTime: Date.now() + 86_400_000 };
  return snapshot({
    nodes,
    jobs,
    partitions: KINDS.map((kind) =>
      partition(kind, hostlist(nodes.filter((one) => one.partitions[0] === kind))),
    ),
    switches: racks.map((members, rack) => ({ name: `leaf${rack}`, level: 0, nodes: members })),
    reservations: [{ name: 'course', state: 'ACTIVE', users: ['chen'], ...reserved, ...times }],
  });
}
