import { gresOf, itemsOf, product, type Asked, type AskedGres, type JobRequest } from '../cluster/request';
import { has, valueOf, type Component } from './arguments';
import { parseMegabytes, parseTime } from './check-values';

/** What a component needs at the least. Undefined if it may go to a cluster or a partition that we cannot tell. */
export function requestOf(component: Component): JobRequest | undefined {
  const partition = valueOf(component, 'partition');
  if (has(component, 'clusters') || (has(component, 'partition') && !partition)) return undefined;
  const read = (name: string, parse: (text: string) => number | undefined) => {
    const asked = valueOf(component, name);
    const value = asked && parse(asked.value);
    return asked && value ? { value, span: asked.span } : undefined;
  };
  const count = (name: string) => read(name, (text) => Number(text));
  const nodes = read('nodes', (text) => Number(/^\d+(?=-|$)/.exec(text)?.[0]));
  // Without an upper end, a count of nodes is exact, and what the job takes in all must fit on that many.
  const mostNodes = read('nodes', (text) => Number(/^(?:\d+-)?(\d+)$/.exec(text)?.[1]))?.value;
  const tasks = count('ntasks');
  const spread = tasks && mostNodes ? { ...tasks, value: Math.ceil(tasks.value / mostNodes) } : undefined;
  const tasksPerNode = has(component, 'ntasks') ? spread : count('ntasks-per-node');
  const mostTasksPerNode = count('ntasks-per-node');
  const implied = tasks &&
    mostTasksPerNode && { ...tasks, value: Math.ceil(tasks.value / mostTasksPerNode.value) };
  const isOvercommitted = has(component, 'overcommit');
  const cpusPerTask = count('cpus-per-task');
  const cpus = isOvercommitted ? undefined : larger(product(tasksPerNode, cpusPerTask), count('mincpus'));
  const gpus = (name: string) => gpusOf(valueOf(component, name));
  const memoryPerCpu = read('mem-per-cpu', parseMegabytes);
  const account = valueOf(component, 'account');
  const allCpus = tasks && !isOvercommitted ? product(cpusPerTask, tasks) : undefined;
  return {
    partitions: partition ? itemsOf(partition) : [],
    account: account?.value ? account : undefined,
    namesAccount: has(component, 'account') && !account,
    namesQos: has(component, 'qos'),
    qos: valueOf(component, 'qos'),
    constraint: valueOf(component, 'constraint'),
    seconds: read(has(component, 'time-min') ? 'time-min' : 'time', parseTime),
    nodes: larger(nodes, implied),
    perNode: {
      cpus,
      memoryMb: read('mem', parseMegabytes) ?? (memoryPerCpu && product(cpus, memoryPerCpu)),
      gres: [
        ...gresOf(valueOf(component, 'gres')),
        ...gpus('gpus-per-node'),
        ...scaled(gpus('gpus-per-task'), tasksPerNode?.value ?? 1),
        ...(mostNodes ? scaled(gpus('gpus'), 1 / mostNodes) : []),
      ],
    },
    inTotal: {
      cpus: allCpus,
      memoryMb:
        allCpus && memoryPerCpu && !has(component, 'mem') ? product(allCpus, memoryPerCpu) : undefined,
      gres: [
        ...(mostNodes ? [] : gpus('gpus')),
        ...(tasks && !mostNodes ? scaled(gpus('gpus-per-task'), tasks.value) : []),
      ],
    },
  };
}

/** `a100:2` or `2`, as the `--gpus` options take them. */
function gpusOf(list: Asked<string> | undefined): AskedGres[] {
  return (list ? itemsOf(list) : []).flatMap(({ value, span }) => gresOf({ value: `gpu:${value}`, span }));
}

function scaled(list: readonly AskedGres[], factor: number): AskedGres[] {
  // A hair is taken off, so that 49 times a forty-ninth is not rounded up to 2.
  return list.map((gres) => ({
    ...gres,
    value: { ...gres.value, count: Math.ceil(gres.value.count * factor - 1e-9) },
  }));
}

function larger(a: Asked<number> | undefined, b: Asked<number> | undefined): Asked<number> | undefined {
  return (b?.value ?? 0) > (a?.value ?? 0) ? b : a;
}
