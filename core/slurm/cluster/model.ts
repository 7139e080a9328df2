// What Trellis knows of a cluster: plain data that survives JSON. Moments are milliseconds since 1970.
import type { GresCount, NodeGres } from '../gres';
import type { JobId } from '../job-id';

export interface ClusterSnapshot {
  /** The SSH host; null for this machine. */
  readonly host: string | null;
  /** When the poll began, by this machine's clock: all that Slurm had accepted by then is in it. */
  readonly polledAt: number;
  /** Why later polls failed; null while the data is current. */
  readonly stale: string | null;
  readonly info: ClusterInfo;
  readonly user: ClusterUser;
  /** Whether `jobs` holds other people's too. The user's own are always there. */
  readonly allUsers: boolean;
  /** In all states and partitions. Slurm forgets a job some minutes after its end. */
  readonly jobs: readonly Job[];
  /** In natural order, each once. */
  readonly nodes: readonly ClusterNode[];
  readonly partitions: readonly Partition[];
  readonly reservations: readonly Reservation[];
  /** Empty without a topology. Blocks count as switches of level 0. */
  readonly switches: readonly Switch[];
  /** What the site keeps from this user, so that an empty list is not mistaken for an empty cluster. */
  readonly withheld: readonly ('nodes' | 'partitions' | 'reservations')[];
}

export interface ClusterInfo {
  readonly name: string;
  /** Such as `22.05.8`. */
  readonly version: string;
  /** Such as `22.05`. It may be newer than any that we know. */
  readonly release: string;
  readonly hasAccounting: boolean;
  /** Whether Slurm refuses a job under an account that its user lacks. */
  readonly enforcesAccounts: boolean;
  /** Whether ordinary users may reorder their own jobs. */
  readonly allowsUserTop: boolean;
  /** Absent unless Slurm enforces accounting's limits, and accounting answered. */
  readonly qos?: readonly Qos[];
}

/** The most for one job, by `seconds` and by Slurm's names: `cpu`, `mem` (in MB), `node`, `gres/gpu:a100`. */
export type JobLimits = Readonly<Record<string, number>>;

export interface Qos {
  readonly name: string;
  readonly limits: JobLimits;
  /** Whether its limits come before those of a partition's QOS. */
  readonly outranksPartition: boolean;
}

export type Role = 'user' | 'operator' | 'administrator';

export interface ClusterUser {
  readonly name: string;
  readonly groups: readonly string[];
  readonly role: Role;
  /** Null when accounting is off or did not answer. */
  readonly accounts: readonly Account[] | null;
  /** The accounts whose members' jobs this user may manage. */
  readonly coordinates: readonly string[];
}

export interface Account {
  readonly name: string;
  readonly isDefault: boolean;
  readonly qos: readonly string[];
  /** The user's associations with it. That without a partition serves all others. */
  readonly associations?: readonly {
    readonly partition: string | null;
    readonly defaultQos: string | null;
    readonly limits: JobLimits;
  }[];
}

/** One row of the queue: a job, a component, an array's task, or all its tasks that have not started. */
export interface Job {
  /** As Slurm prints it: `7`, `7_3`, `7_[2-99%2]` or `7+1`. */
  readonly id: string;
  readonly parsedId: JobId;
  /** The controller's own number for the row: task `7_3` may also be `12`. */
  readonly rawId: number;
  /** How many jobs the row stands for. */
  readonly count: number;
  readonly name: string;
  readonly user: string;
  readonly account: string | null;
  readonly qos: string | null;
  /** Slurm's word, which may be one that we do not know: see `phaseOf`. */
  readonly state: string;
  /** Slurm's word: see `explainReason`. */
  readonly reason: string | null;
  /** Several, with commas, while the job may still start in any of them. */
  readonly partition: string;
  /** The sibling in a federation that has the job, if it is not this cluster. Its `nodes` are then empty. */
  readonly sibling?: string;
  /** A hostlist; empty until the job starts. */
  readonly nodes: string;
  readonly nodeCount: number;
  readonly cpus: number;
  readonly memoryMb: number | null;
  /** For the whole job: held if it has started, else asked for. */
  readonly gres: readonly GresCount[];
  readonly submitTime: number | null;
  /** For a pending job, when Slurm expects it to start. */
  readonly startTime: number | null;
  readonly endTime: number | null;
  /** At `polledAt`: see `secondsUsed`. */
  readonly usedSeconds: number;
  /** Null when there is no limit. */
  readonly limitSeconds: number | null;
  readonly dependency: string | null;
  readonly reservation: string | null;
  /** The path of its batch script. */
  readonly command: string | null;
  readonly comment: string | null;
  /** False for what `srun` or `salloc` started. */
  readonly isBatch: boolean;
  /** These two mean nothing until the job has ended. */
  readonly exitCode: number;
  readonly signal: number;
}

export interface ClusterNode {
  readonly name: string;
  /** Slurm's words, such as `MIXED+DRAIN`: see `conditionOf`. */
  readonly state: string;
  readonly reason: string | null;
  readonly partitions: readonly string[];
  readonly cpus: number;
  readonly usedCpus: number;
  readonly memoryMb: number;
  readonly usedMemoryMb: number;
  /** What the node keeps for itself, of `cpus` and `memoryMb`. */
  readonly keptCpus?: number;
  readonly keptMemoryMb?: number;
  /** Another user, who has the node to themselves. */
  readonly owner?: string;
  readonly features: readonly string[];
  /** See `gpusOf` for each GPU by itself. */
  readonly gres: readonly NodeGres[];
}

/** A limit is null when there is none. */
export interface Partition {
  readonly name: string;
  /** `UP`, `DOWN`, `DRAIN` or `INACTIVE`. */
  readonly state: string;
  readonly isDefault: boolean;
  /** Configured as hidden, or closed to the user's groups: what `sinfo` leaves out unless asked. */
  readonly hidden: boolean;
  /** A hostlist. */
  readonly nodes: string;
  readonly maxSeconds: number | null;
  readonly defaultSeconds: number | null;
  readonly maxNodes: number | null;
  readonly maxCpusPerNode: number | null;
  readonly maxMemoryPerNodeMb: number | null;
  readonly maxMemoryPerCpuMb: number | null;
  /** Null when all are allowed. */
  readonly allowedAccounts: readonly string[] | null;
  readonly deniedAccounts: readonly string[];
  /** Whether each job gets whole nodes, however little it asks for. */
  readonly givesWholeNodes?: boolean;
  /** The QOS whose limits hold in it. */
  readonly qos?: string;
  /** With those that sinfo leaves out, such as cloud nodes that are powered down. */
  readonly nodeCount?: number;
}

export interface Reservation {
  readonly name: string;
  /** `ACTIVE` or `INACTIVE`. */
  readonly state: string;
  readonly startTime: number | null;
  readonly endTime: number | null;
  /** A hostlist. */
  readonly nodes: string;
  readonly nodeCount: number;
  readonly partition: string | null;
  /** `MAINT` marks maintenance. */
  readonly flags: readonly string[];
  readonly users: readonly string[];
  readonly accounts: readonly string[];
}

export interface Switch {
  readonly name: string;
  /** Nodes hang on the switches of level 0. */
  readonly level: number;
  /** A hostlist of all nodes below it. */
  readonly nodes: string;
}

/** A job's hold on one GPU of a node. Several jobs may hold shards of the same GPU. */
export interface GpuHolder {
  readonly index: number;
  readonly jobId: string;
  readonly jobName: string;
  readonly user: string;
  /** `gpu` for the whole device, else `shard` or `mps`. */
  readonly gres: string;
}

/** What an action applies to: jobs and steps by `id`, the rest by name. */
export interface Selection {
  readonly entity: 'job' | 'step' | 'node' | 'partition' | 'reservation';
  readonly names: readonly string[];
}
