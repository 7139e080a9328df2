import type { Host } from '../../hosts/host';
import { givesWholeNodes } from '../cluster/partitions';
import { parseConfig, parseRecords, type Fields } from '../cluster/scontrol';
import { leadingCount } from '../cluster/values';
import { clusterOf, onCluster } from '../clusters';
import { QUERY_OPTIONS } from '../commands';
import { parseGresList } from '../gres';

/** The most that a job holds for each node that it gets. */
export interface WholeNode {
  readonly cpus: number;
  readonly gpus: number;
}

/** A preview must not wait long for a controller that is away. */
const OPTIONS = { ...QUERY_OPTIONS, timeoutMs: 5000 };
/** The editor drafts an experiment at each save, to offer an update. */
const KEPT_MS = 300_000;

const known = new WeakMap<Host, Map<string, { at: number; node: Promise<WholeNode | undefined> }>>();

/**
 * The largest node of the partitions, if jobs get whole nodes there or are `exclusive`. No name stands for the
 * default partition. Undefined as well when Slurm cannot be asked.
 */
export function wholeNodeOf(
  host: Host,
  partitions: string,
  exclusive: boolean,
): Promise<WholeNode | undefined> {
  const login = onCluster(host, undefined);
  const answers = known.get(login) ?? new Map<string, never>();
  const key = JSON.stringify([clusterOf(host), partitions, exclusive]);
  const earlier = answers.get(key);
  if (earlier && Date.now() - earlier.at < KEPT_MS) return earlier.node;
  const node = ask(host, partitions, exclusive).catch(() => undefined);
  known.set(login, new Map([...answers, [key, { at: Date.now(), node }]]));
  return node;
}

async function ask(host: Host, partitions: string, exclusive: boolean): Promise<WholeNode | undefined> {
  const [config, shown] = await Promise.all([
    host.run(['scontrol', 'show', 'config'], OPTIONS),
    host.run(['scontrol', '-a', 'show', 'partition'], OPTIONS),
  ]);
  const isAlways = exclusive || parseConfig(config.stdout).get('SelectType') === 'select/linear';
  const nameOf = (fields: Fields) => fields.get('PartitionName') ?? '';
  const names = parseRecords(shown.stdout, 'PartitionName')
    .filter((fields) =>
      partitions ? partitions.split(',').includes(nameOf(fields)) : fields.get('Default') === 'YES',
    )
    .filter((fields) => isAlways || givesWholeNodes(fields))
    .map(nameOf);
  if (names.length === 0) return undefined;
  const { stdout } = await host.run(['sinfo', '-h', '-e', '-p', names.join(','), '-o', '%c %G'], OPTIONS);
  const kinds = [...stdout.matchAll(/^(\d\S*) (\S+)/gm)].map(([, cpus, gres = '']) => ({
    cpus: leadingCount(cpus),
    gpus: parseGresList(gres).reduce((sum, { name, count }) => sum + (name === 'gpu' ? count : 0), 0),
  }));
  const most = (key: keyof WholeNode) => Math.max(...kinds.map((kind) => kind[key]));
  return kinds.length > 0 ? { cpus: most('cpus'), gpus: most('gpus') } : undefined;
}
