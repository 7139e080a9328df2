// Several clusters behind one login. A cluster's name is undefined for the login's own.
import { UserError } from '../errors';
import type { Command, CommandResult, Host } from '../hosts/host';
import { outputOf, QUERY_OPTIONS } from './commands';

const TAKE_A_CLUSTER = new Set(['sacct', 'scancel', 'scontrol', 'sinfo', 'squeue']);
const views = new WeakMap<Host, { base: Host; cluster: string }>();

/** The same host, with Slurm's commands sent to the named cluster. */
export function onCluster(host: Host, cluster: string | undefined): Host {
  const base = views.get(host)?.base ?? host;
  if (cluster === undefined) return base;
  const aim = ([program, ...words]: Command): Command =>
    TAKE_A_CLUSTER.has(program) ? [program, `--clusters=${cluster}`, ...words] : [program, ...words];
  // Older releases print this heading even when told to print none.
  const trim = (result: CommandResult) => ({
    ...result,
    stdout: result.stdout.replace(/^CLUSTER: \S+\n/, ''),
  });
  const own: Pick<Host, 'run' | 'runAll'> = {
    run: async (command, options) => trim(await base.run(aim(command), options)),
    runAll: async (commands, options) => (await base.runAll(commands.map(aim), options)).map(trim),
  };
  const view = new Proxy(base, {
    get(_, key) {
      const value: unknown = Reflect.get(key in own ? own : base, key);
      return typeof value === 'function' ? (value.bind(base) as unknown) : value;
    },
  });
  views.set(view, { base, cluster });
  return view;
}

export function clusterOf(host: Host): string | undefined {
  return views.get(host)?.cluster;
}

/** The clusters that `asked` lists, or else the host's variables. None stands for the login's own. */
export async function clustersMeant(host: Host, asked?: string): Promise<string[]> {
  const list = asked ?? (await readVariable(host));
  const names = [...new Set(list.match(/[^\s,]+/g))];
  return names.includes('all') ? listClusters(host) : names;
}

/** The host on the one cluster that is meant. */
export async function onClusterMeant(host: Host, asked?: string): Promise<Host> {
  const names = await clustersMeant(host, asked);
  if (names.length <= 1) return onCluster(host, names[0]);
  throw new UserError(
    `${asked === undefined ? 'SLURM_CLUSTERS names' : 'You named'} the clusters ${names.join(', ')}, and this works on one at a time.`,
    `Choose one, as in "-M ${names[0] ?? ''}".`,
  );
}

/** The clusters that share the login's accounting and have a controller. */
export async function listClusters(host: Host): Promise<string[]> {
  const result = await host.run(
    ['sacctmgr', '-nP', 'show', 'clusters', 'format=Cluster,ControlHost'],
    QUERY_OPTIONS,
  );
  const output = outputOf(
    host,
    'sacctmgr',
    result,
    'Slurm reaches other clusters only through its accounting.',
  );
  return [...output.matchAll(/^([^|\n]+)\|./gm)].map(([, name = '']) => name);
}

/** The value of the last `-M` or `--clusters` among sbatch's options. */
export function clustersIn(options: string): string | undefined {
  return [...options.matchAll(/(?:^|\s)(?:-M\s*|--clusters?[=\s]\s*)["']?([^\s"']+)/g)].at(-1)?.[1];
}

async function readVariable(host: Host): Promise<string> {
  if (host.name === null) return process.env.SLURM_CLUSTERS ?? process.env.SBATCH_CLUSTERS ?? '';
  return (await host.run(['printenv', 'SLURM_CLUSTERS', 'SBATCH_CLUSTERS'])).stdout.split('\n')[0] ?? '';
}
