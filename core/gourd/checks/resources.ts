import type { Problem } from '../../text/problem';
import { formatDuration } from '../duration';
import { declared, readLimits, readSbatchOption } from '../read';
import { gpusInGres, mergeLimits } from '../resources';
import { problem } from '../rules';
import { childrenOf, nameSpanOf, nodeAt, stringOf, stringsIn, type TomlNode } from '../toml/tree';
import { fixOf, removePair } from '../toml/write';
import { limitTables } from './slurm';
import { quoted, type Subject } from './subject';

/** Keys of which sbatch takes one, each with its option. */
const RIVALS: readonly { what: string; options: Readonly<Record<string, string>> }[] = [
  { what: 'memory', options: { memory: 'mem', mem_per_cpu: 'mem-per-cpu', mem_per_gpu: 'mem-per-gpu' } },
  {
    what: 'processors',
    options: { cpus: 'cpus-per-task', cpu_limit: 'cpus-per-task', cpus_per_gpu: 'cpus-per-gpu' },
  },
  { what: 'GPUs', options: { gpus: 'gpus', gres: 'gres' } },
];

export function* checkResources(subject: Subject): Generator<Problem> {
  const tables = limitTables(subject.document.root);
  for (const table of tables) yield* rivalKeys(subject, table);
  yield* rivalOptions(subject, tables);
  const seen = new Set<number>();
  // Programs share the global limits, and would each report the same fault in them.
  for (const found of checkPrograms(subject)) {
    if (!seen.has(found.span.start)) yield found;
    seen.add(found.span.start);
  }
}

function askingFor(table: TomlNode, options: Readonly<Record<string, string>>): TomlNode[] {
  return childrenOf(table).filter(
    (node) => Object.hasOwn(options, node.name) && (node.name !== 'gres' || gpusInGres(stringOf(node))),
  );
}

function* rivalKeys({ document }: Subject, table: TomlNode): Generator<Problem> {
  for (const { what, options } of RIVALS) {
    const [first, ...others] = askingFor(table, options);
    for (const other of others) {
      if (!first || options[other.name] === options[first.name]) continue;
      const message = `${quoted(other.name)} and ${quoted(first.name)} both ask for ${what}, and Slurm takes only one. Remove either.`;
      yield problem('rival-resources', nameSpanOf(other), message, {
        related: [{ span: nameSpanOf(first), message: 'Its rival.' }],
        fixes: [first, other].flatMap((node) =>
          fixOf(`Remove ${node.name}`, removePair(document.text, node)),
        ),
      });
    }
  }
}

function* rivalOptions({ document }: Subject, tables: readonly TomlNode[]): Generator<Problem> {
  const list = nodeAt(document.root, 'slurm', 'additional_args');
  // The last group is left out, since --gres may be for anything.
  for (const { options } of RIVALS.slice(0, -1)) {
    const keys = tables.flatMap((table) => askingFor(table, options));
    for (const node of [...stringsIn(list), ...childrenOf(list)]) {
      const option = /^--([\w-]+)/.exec(stringOf(node) ?? readSbatchOption(node))?.[1];
      const own = Object.keys(options).find((key) => options[key] === option);
      const rival = own && keys.find(({ name }) => options[name] !== option);
      if (!rival) continue;
      const message = `Slurm does not take --${option ?? ''} with ${quoted(rival.name)}, so that key is ignored. Write "${own}" in its place.`;
      const related = [{ span: nameSpanOf(rival), message: 'The key that is ignored.' }];
      yield problem('rival-resources', node.span, message, { severity: 'warning', related });
    }
  }
}

function* checkPrograms({ document, config }: Subject): Generator<Problem> {
  const { root } = document;
  const tables = declared(root, 'program');
  const hasOtherGpus = config.slurm.additionalArgs.some((option) => /^(--g(pus|res)|-G)/.test(option));
  const shared = mergeLimits(config.limits, {});
  for (const { name, rules } of config.programs) {
    const table = tables.get(name);
    const own = nodeAt(table, 'resource_limits');
    const limits = own ? mergeLimits(config.limits, readLimits(own)) : shared;
    const written = (key: string) =>
      nodeAt(table, 'resource_limits', key) ?? nodeAt(root, 'resource_limits', key);
    const hasGpus = limits.gpus !== undefined || gpusInGres(limits.gres) || hasOtherGpus;
    for (const [key, value] of Object.entries({
      mem_per_gpu: limits.memPerGpuMb,
      cpus_per_gpu: limits.cpusPerGpu,
    })) {
      const node = value === undefined || hasGpus ? undefined : written(key);
      const message = `"${key}" counts by the GPU, but ${quoted(name)} asks for none. Add gpus = 1.`;
      if (node) yield problem('missing-key', nameSpanOf(node), message);
    }
    const { nodes = 1, tasks = nodes, timeLimitSeconds } = limits;
    const crowd = tasks < nodes ? written('nodes') : undefined;
    if (crowd)
      yield problem(
        'invalid-value',
        crowd.span,
        `${nodes} nodes need at least as many tasks, but "tasks" is ${tasks}.`,
      );

    const checkpoint = nodeAt(table, 'checkpoint');
    if (!checkpoint || !rules.checkpoint) continue;
    const { beforeSeconds } = rules.checkpoint;
    if (timeLimitSeconds === undefined && !written('time_limit')) {
      const message =
        'The signal comes before the time limit, but this program has none. Add time_limit to [resource_limits].';
      yield problem('missing-limits', nameSpanOf(checkpoint), message);
    } else if (beforeSeconds >= (timeLimitSeconds ?? Infinity)) {
      const message = `The signal would come ${formatDuration(beforeSeconds)} before a limit of ${formatDuration(timeLimitSeconds ?? 0)}, so no work would be done. Make "before" shorter.`;
      yield problem(
        'invalid-duration',
        nodeAt(checkpoint, 'before')?.span ?? nameSpanOf(checkpoint),
        message,
      );
    }
  }
}
