import { countHosts, HostlistError, tryParseHostlist } from '../../../core/slurm/hostlist';
import { plural } from '../../../core/text/plural';
import { error, listed, quoted, removing, replacing, suggesting, warning, type Finding } from '../findings';
import { MAX_LINE_FAULTS } from '../limits';
import { keyOf, valueOf, type Pair } from '../syntax/parse';
import { parseInteger } from '../values/numbers';
import type { Cluster, Definition, NodeLine } from './cluster';
import { STOPS } from './conflicts';
import { coresOf } from './shape';

const ADDRESS_KEYS = ['nodehostname', 'nodeaddr', 'bcastaddr'];
const TEMPLATE_CHECKS = [checkNames, checkAddresses, checkGres];
const CHECKS = [...TEMPLATE_CHECKS, checkSockets, checkCpus, checkReserved];

export function checkNodes(cluster: Cluster): Finding[] {
  const findings = cluster.nodeDefaults.flatMap(checkDefaults);
  for (const line of cluster.nodeLines) {
    if (findings.length >= MAX_LINE_FAULTS) break;
    for (const check of line.isLiteral ? CHECKS : TEMPLATE_CHECKS) {
      const found = check(line, cluster);
      if (Array.isArray(found)) findings.push(...found.filter((finding) => finding !== undefined));
      else if (found) findings.push(found);
    }
  }
  return findings;
}

function checkDefaults({ statement }: Definition): Finding[] {
  return statement.pairs
    .filter(({ id }) => ADDRESS_KEYS.includes(id))
    .map((pair) =>
      error('slurm/node-addresses', keyOf(pair), `${pair.key} cannot have a default. ${STOPS}`, {
        fix: removing(pair, `Remove ${pair.key}`),
      }),
    );
}

function checkNames(line: NodeLine, { nodes }: Cluster): Finding | undefined {
  const at = valueOf(line.head);
  if (line.head.value.toUpperCase() === 'ALL')
    return error('slurm/invalid-value', at, `ALL cannot be a node's name. ${STOPS}`);
  if (line.head.value === '') return error('slurm/invalid-value', at, `A node needs a name. ${STOPS}`);
  const seen = new Set<string>();
  const repeated = line.names.filter((name) => nodes.get(name) !== line || seen.size === seen.add(name).size);
  const first = nodes.get(repeated[0] ?? '');
  if (!first) return undefined;
  const other = first === line ? undefined : { at: valueOf(first.head), message: 'The first definition.' };
  return error('slurm/duplicate-node', at, `${listed(repeated)} would be defined twice. ${STOPS}`, { other });
}

function checkAddresses({ statement, fields, names }: NodeLine): Finding[] {
  const own = statement.pairs.filter(({ id }) => ADDRESS_KEYS.includes(id));
  const port = fields.get('port');
  return (port ? [...own, port] : own).flatMap((pair) => {
    const isPort = pair === port;
    const list = tryParseHostlist(isPort && !pair.value.startsWith('[') ? `[${pair.value}]` : pair.value);
    if (list instanceof HostlistError || names.length === 0) return [];
    if (isPort && list[0]?.groups[0]?.ranges.some(({ low, high }) => low < 1 || high > 0xffff)) {
      return [error('slurm/invalid-value', valueOf(pair), `Ports go from 1 to 65535. ${STOPS}`)];
    }
    const count = countHosts(list);
    if (count === 1 || (count === 0 && pair.id === 'bcastaddr') || count === names.length) return [];
    const message = `${pair.key} has ${plural(count, 'entry', 'entries')} for ${plural(names.length, 'node')}: give one, or one for each. ${STOPS}`;
    return [error('slurm/node-addresses', valueOf(pair), message)];
  });
}

function checkSockets(line: NodeLine): Finding | undefined {
  const { fields, shape } = line;
  const sockets = fields.get('sockets');
  if (!sockets) return undefined;
  if (fields.has('socketsperboard')) {
    return shapeWarning(
      line,
      sockets,
      'Sockets and SocketsPerBoard are both set. Slurm logs an error and uses SocketsPerBoard.',
    );
  }
  if (shape.sockets >= shape.boards) return undefined;
  return shapeWarning(
    line,
    sockets,
    'Sockets counts the whole node, and is below Boards. Slurm logs an error and uses one board.',
  );
}

function checkCpus(line: NodeLine): Finding | undefined {
  const { fields, shape } = line;
  const pair = fields.get('cpus') ?? fields.get('procs');
  const [cores, threads] = [coresOf(shape), coresOf(shape) * shape.threadsPerCore];
  if (!pair || [shape.sockets, cores, threads].includes(shape.cpus)) return undefined;
  const counts = `${plural(shape.sockets, 'socket')}, ${plural(cores, 'core')} and ${plural(threads, 'thread')}`;
  const finding = shapeWarning(
    line,
    pair,
    `CPUs=${shape.cpus} fits none of the node's ${counts}. Slurm logs an error and uses ${threads}.`,
  );
  return isOwn(line, pair) ? { ...finding, fix: replacing(valueOf(pair), String(threads)) } : finding;
}

function checkReserved(line: NodeLine): (Finding | undefined)[] {
  const { fields, shape } = line;
  const [coreCount, cpuList, memory] = [
    fields.get('corespeccount'),
    fields.get('cpuspeclist'),
    fields.get('memspeclimit'),
  ];
  if (!coreCount && !cpuList && !memory) return [];
  const amount = (pair: Pair | undefined) => parseInteger(pair?.value) ?? 0;
  const report = (pair: Pair | undefined, isWrong: boolean, message: string) =>
    pair && isWrong ? shapeWarning(line, pair, `${message} Slurm logs an error and resets it.`) : undefined;
  const isBeyond = cpuList?.value.split(/\D/).some((id) => Number(id) >= shape.cpus) ?? false;
  return [
    report(coreCount, amount(coreCount) >= coresOf(shape), 'CoreSpecCount leaves no core for jobs.'),
    report(
      coreCount,
      amount(coreCount) > 0 && cpuList !== undefined,
      'CoreSpecCount cannot go with CPUSpecList.',
    ),
    report(cpuList, isBeyond, `CPUSpecList goes beyond the node's last CPU, ${shape.cpus - 1}.`),
    report(
      memory,
      amount(memory) >= (parseInteger(fields.get('realmemory')?.value) ?? 1),
      'MemSpecLimit must be below RealMemory.',
    ),
  ];
}

function checkGres({ fields, gres }: NodeLine, { gresTypes, isComplete }: Cluster): Finding[] {
  const pair = fields.get('gres');
  if (!pair) return [];
  return gres.slice(0, MAX_LINE_FAULTS).flatMap(({ item, name, count }) => {
    if (count === undefined) {
      const message = `${quoted(item.text)} must end in a count, such as 4 or 10G. Slurm logs an error and ignores it.`;
      return [
        warning('slurm/node-gres', valueOf(pair, item.offset, item.offset + item.text.length), message),
      ];
    }
    if (gresTypes ? gresTypes.includes(name) : !isComplete) return [];
    const at = valueOf(pair, item.offset, item.offset + name.length);
    const { hint, fix } = suggesting(name, gresTypes ?? [], at);
    return [
      warning(
        'slurm/node-gres',
        at,
        `${quoted(name)} is not in GresTypes, so the node will not have it.${hint}`,
        { fix },
      ),
    ];
  });
}

/** A value from a DEFAULT line is wrong only for some nodes, so it is reported on their line. */
function shapeWarning(line: NodeLine, pair: Pair, message: string): Finding {
  if (isOwn(line, pair)) return warning('slurm/node-shape', pair, message);
  return warning('slurm/node-shape', line.head, message, {
    other: { at: pair, message: 'The default that applies.' },
  });
}

function isOwn({ statement }: NodeLine, pair: Pair): boolean {
  return statement.pairs.includes(pair);
}
