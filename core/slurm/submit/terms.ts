// What a partition gives a job, and for how long.
import type { Host } from '../../hosts/host';
import { givesWholeNodes } from '../cluster/partitions';
import { parseConfig, parseRecords, type Fields } from '../cluster/scontrol';
import { leadingCount } from '../cluster/values';
import { clusterOf, onCluster } from '../clusters';
import { QUERY_OPTIONS } from '../commands';
import { parseGresList } from '../gres';
import { parseLimit } from '../time';

/** Empty when Slurm cannot be asked. */
export interface Terms {
  /** The longest time limit, where there is one. */
  readonly maxSeconds?: number;
  /** The most that a job holds of each of its nodes, if it gets whole ones. */
  readonly wholeNode?: { readonly cpus: number; readonly gpus: number };
}

/** A preview must not wait long for a controller that is away. */
const OPTIONS = { ...QUERY_OPTIONS, timeoutMs: 5000 };
/** The editor drafts an experiment at each save, to offer an update. */
const KEPT_MS = 300_000;

const known = new WeakMap<Host, Map<string, { at: number; terms: Promise<Terms> }>>();

/** For a job that names these partitions, or none, and that may ask to be `exclusive`. */
export function termsOf(host: Host, partitions: string, exclusive: boolean): Promise<Terms> {
  const login = onCluster(host, undefined);
  const answers = known.get(login) ?? new Map<string, never>();
  const key = JSON.stringify([clusterOf(host), partitions, exclusive]);
  const earlier = answers.get(key);
  if (earlier && Date.now() - earlier.at < KEPT_MS) return earlier.terms;
  const terms = ask(host, partitions, exclusive).catch(() => ({}));
  known.set(login, new Map([...answers, [key, { at: Date.now(), terms }]]));
  return terms;
}

async function ask(host: Host, written: string, exclusive: boolean): Promise<Terms> {
  const [config, shown, variable] = await Promise.all([
    host.run(['scontrol', 'show', 'config'], OPTIONS),
    host.run(['scontrol', '-a', 'show', 'partition'], OPTIONS),
    written === '' ? host.run(['printenv', 'SBATCH_PARTITION']) : undefined,
  ]);
  const names = (variable?.stdout ?? written).match(/[^\s,]+/g);
  const partitions = parseRecords(shown.stdout, 'PartitionName').filter((fields) =>
    names ? names.includes(nameOf(fields)) : fields.get('Default') === 'YES',
  );
  const isAlways = exclusive || parseConfig(config.stdout).get('SelectType') === 'select/linear';
  const longest = Math.max(...partitions.map((fields) => parseLimit(fields.get('MaxTime')) ?? Infinity));
  return {
    maxSeconds: Number.isFinite(longest) ? longest : undefined,
    wholeNode: await largestNodeIn(
      host,
      partitions.filter((fields) => isAlways || givesWholeNodes(fields)).map(nameOf),
    ),
  };
}

async function largestNodeIn(host: Host, partitions: readonly string[]): Promise<Terms['wholeNode']> {
  if (partitions.length === 0) return undefined;
  const { stdout } = await host.run(
    ['sinfo', '-h', '-e', '-p', partitions.join(','), '-o', '%c %G'],
    OPTIONS,
  );
  const kinds = [...stdout.matchAll(/^(\d\S*) (\S+)/gm)].map(([, cpus, gres = '']) => ({
    cpus: leadingCount(cpus),
    gpus: parseGresList(gres).reduce((sum, { name, count }) => sum + (name === 'gpu' ? count : 0), 0),
  }));
  const most = (key: 'cpus' | 'gpus') => Math.max(...kinds.map((kind) => kind[key]));
  return kinds.length > 0 ? { cpus: most('cpus'), gpus: most('gpus') } : undefined;
}

function nameOf(partition: Fields): string {
  return partition.get('PartitionName') ?? '';
}
