import type { Command, CommandResult, Host } from '../../hosts/host';
import { yieldingMap } from '../../yielding';
import { outputOf, QUERY_OPTIONS } from '../commands';
import { eachRecord, newToken } from '../delimited';
import { makeContact, parseSwitches, type Contact } from './contact';
import { FEDERATED_FIELDS, JOB_FIELDS, jobsCommand, parseJobs, withoutCopies } from './jobs';
import type { ClusterSnapshot } from './model';
import { detailsCommand, mayBeOwned, parseDetails, withDetails, type NodeDetails } from './node-details';
import { NODE_FIELDS, nodesCommand, parseNodes } from './nodes';
import { parsePartitions, updatePartitions } from './partitions';
import { parseReservations } from './reservations';

/** Every so many polls, the third command reads the partitions' rarer limits instead of the reservations. */
export const POLLS_BETWEEN_PARTITION_READS = 10;

/** And this often it asks who owns the busy nodes that have idle GPUs, while there are any. */
const POLLS_BETWEEN_OWNER_READS = 3;

export interface ReadOptions {
  readonly allUsers?: boolean;
}

/** What an action may have changed besides jobs and nodes, which every poll reads. */
export type Changed = 'partitions' | 'reservations' | 'everything';

/** Reads a cluster once. To read it again, keep a {@link ClusterReader}. */
export function readCluster(host: Host, options: ReadOptions = {}): Promise<ClusterSnapshot> {
  return new ClusterReader().read(host, options);
}

/** Reads one cluster: with up to 9 Slurm commands at first, then with 3 a poll. */
export class ClusterReader {
  private last: ClusterSnapshot | undefined;
  private changed: Changed | undefined;
  private pollsSincePartitions = 0;
  private pollsSinceDetails = 0;
  private details: NodeDetails = new Map();
  /** Known once a job has gone to a sibling. */
  private isFederated = false;

  /** Makes the next read look at what has changed. */
  expect(changed: Changed): void {
    this.changed = this.changed === undefined || this.changed === changed ? changed : 'everything';
  }

  async read(host: Host, { allUsers = false }: ReadOptions = {}): Promise<ClusterSnapshot> {
    const changed = this.changed;
    this.changed = undefined;
    const last = changed === 'everything' ? undefined : this.last;
    try {
      const contact = last ? { ...last, hasTopology: false } : await makeContact(host);
      const topics: Topic[] = last ? [this.nextTopic(changed, last)] : ['partitions', 'reservations'];
      if (contact.hasTopology) topics.push('topology');
      const snapshot = await this.pollInFull(host, { contact, last, topics, allUsers });
      this.pollsSincePartitions = topics.includes('partitions') ? 0 : this.pollsSincePartitions + 1;
      const isNew = (name: string) => !last?.partitions.some((known) => known.name === name);
      if (!topics.includes('partitions') && snapshot.partitions.some(({ name }) => isNew(name))) {
        this.pollsSincePartitions = POLLS_BETWEEN_PARTITION_READS;
      }
      return (this.last = snapshot);
    } catch (error) {
      if (changed) this.expect(changed);
      throw error;
    }
  }

  private async pollInFull(host: Host, request: Poll): Promise<ClusterSnapshot> {
    let { snapshot, details } = await poll(host, request, this.isFederated);
    if (!this.isFederated && snapshot.jobs.some(({ state }) => state === 'REVOKED')) {
      this.isFederated = true;
      ({ snapshot, details } = await poll(host, request, true));
    }
    const { nodes, user } = snapshot;
    if (!request.last && nodes.length > 0) details = await host.run(detailsCommand(nodes), QUERY_OPTIONS);
    this.pollsSinceDetails = details ? 0 : this.pollsSinceDetails + 1;
    // Without them a few idle GPUs count as free, which is no reason to show nothing.
    if (details?.exitCode === 0) this.details = parseDetails(details.stdout, nodes, user.name);
    return { ...snapshot, nodes: withDetails(nodes, this.details) };
  }

  private nextTopic(changed: Changed | undefined, { nodes }: ClusterSnapshot): Topic {
    if (changed === 'partitions' || changed === 'reservations') return changed;
    if (this.pollsSincePartitions >= POLLS_BETWEEN_PARTITION_READS) return 'partitions';
    const isDue = this.pollsSinceDetails + 1 >= POLLS_BETWEEN_OWNER_READS;
    return isDue && nodes.some(mayBeOwned) ? 'details' : 'reservations';
  }
}

const TOPICS = {
  partitions: ['scontrol', '-a', 'show', 'partition'],
  reservations: ['scontrol', 'show', 'reservation'],
  topology: ['scontrol', 'show', 'topology'],
} as const satisfies Record<string, Command>;

type Topic = keyof typeof TOPICS | 'details';
type Withheld = ClusterSnapshot['withheld'][number];

interface Poll {
  readonly contact: Contact;
  /** The source of what this poll does not read. */
  readonly last: ClusterSnapshot | undefined;
  readonly topics: readonly Topic[];
  readonly allUsers: boolean;
}

async function poll(
  host: Host,
  { contact, last, topics, allUsers }: Poll,
  isFederated: boolean,
): Promise<{ snapshot: ClusterSnapshot; details: CommandResult | undefined }> {
  const token = newToken();
  const polledAt = Date.now();
  const commands = [
    jobsCommand(token, allUsers, isFederated),
    nodesCommand(token),
    ...topics.map((topic) => (topic === 'details' ? detailsCommand(last?.nodes ?? []) : TOPICS[topic])),
  ];
  const [queue, nodeRows, ...shown] = await askAll(host, commands);
  const answerOn = (topic: Topic) => shown[topics.indexOf(topic)];
  const withheld = new Set(last?.withheld);

  /** A site's PrivateData may close a part of the cluster to its users; the rest still works. */
  const textOf = (part: Withheld, program: string, result: CommandResult | undefined) => {
    if (!result) return undefined;
    const isDenied = result.exitCode !== 0 && /permission denied/i.test(result.stderr + result.stdout);
    withheld[isDenied ? 'add' : 'delete'](part);
    return isDenied ? '' : outputOf(host, program, result);
  };

  const { info, user } = contact;
  const fields = isFederated ? FEDERATED_FIELDS : JOB_FIELDS;
  const rows = await parseJobs(
    eachRecord(queue ? outputOf(host, 'squeue', queue) : '', fields, token),
    info.name,
  );
  const jobs = isFederated ? withoutCopies(rows, user.name) : rows;
  const nodeText = textOf('nodes', 'sinfo', nodeRows) ?? '';
  const records = await yieldingMap(eachRecord(nodeText, NODE_FIELDS, token), (record) => record);
  const nodes = await parseNodes(records);
  const partitionText = textOf('partitions', 'scontrol', answerOn('partitions'));
  const reservationText = textOf('reservations', 'scontrol', answerOn('reservations'));
  let partitions = last?.partitions ?? [];
  if (partitionText !== undefined) partitions = parsePartitions(partitionText, user);
  else if (!withheld.has('nodes')) partitions = updatePartitions(partitions, records, nodes);
  const snapshot = {
    host: host.name,
    polledAt,
    stale: null,
    info,
    user,
    allUsers,
    jobs,
    nodes,
    partitions,
    reservations:
      reservationText === undefined ? (last?.reservations ?? []) : parseReservations(reservationText),
    switches: last?.switches ?? parseSwitches(answerOn('topology')?.stdout ?? ''),
    withheld: [...withheld],
  };
  return { snapshot, details: answerOn('details') };
}

/** Over SSH one round trip is what counts; here, that three commands do not wait in turn for a dead controller. */
function askAll(host: Host, commands: readonly Command[]): Promise<CommandResult[]> {
  if (host.name !== null) return host.runAll(commands, QUERY_OPTIONS);
  return Promise.all(commands.map((command) => host.run(command, QUERY_OPTIONS)));
}
