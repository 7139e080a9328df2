import type { Config } from '../../core/gourd/config';
import { parseDuration } from '../../core/gourd/duration';
import { declared } from '../../core/gourd/read';
import { isString, nodeAt, numberOf, type TomlNode } from '../../core/gourd/toml/tree';
import { has, readComponents } from '../sbatch/arguments';
import { gresOf, itemsOf, product, type Asked, type JobRequest } from './request';

/** What each program's array tasks will ask for. `additional_args` outrank the keys, which then say nothing. */
export function requestsOf(root: TomlNode, { slurm }: Config): JobRequest[] {
  const isGiven = optionsIn(slurm?.additionalArgs ?? []);
  const partition = textOf(nodeAt(root, 'slurm', 'partition'));
  if (!slurm || !partition || isGiven('partition') || isGiven('clusters')) return [];
  const account = isGiven('account') ? undefined : textOf(nodeAt(root, 'slurm', 'account'));
  const programs = [...declared(root, 'program').values()];
  return (programs.length > 0 ? programs : [root]).map((program) => {
    const limit = (option: string, ...keys: string[]) =>
      [program, root]
        .flatMap((holder) => keys.flatMap((key) => nodeAt(holder, 'resource_limits', key) ?? []))
        .find(() => !isGiven(option));
    const cpus = countOf(limit('cpus-per-task', 'cpus', 'cpu_limit'));
    const memoryPerCpu = countOf(limit('mem-per-cpu', 'mem_per_cpu'));
    const time = isGiven('time-min') ? undefined : textOf(limit('time', 'time_limit'));
    const seconds = time && parseDuration(time.value);
    return {
      partitions: itemsOf(partition),
      account,
      namesQos: isGiven('qos'),
      seconds: time && seconds ? { value: seconds * slurm.runsPerTask, span: time.span } : undefined,
      secondsNote: slurm.runsPerTask > 1 ? ` for a task of ${slurm.runsPerTask} runs` : undefined,
      perNode: {
        cpus,
        memoryMb: memoryPerCpu && product(cpus, memoryPerCpu),
        gres: gresOf(textOf(limit('gres', 'gres'))),
      },
      inTotal: {},
    };
  });
}

function optionsIn(args: readonly string[]): (name: string) => boolean {
  const word = { span: { start: 0, end: 0 }, hasOpenQuote: false, isTemplated: false };
  const components = readComponents(args.map((arg) => arg.split(/\s+/).map((text) => ({ ...word, text }))));
  return (name) => components.some((component) => has(component, name));
}

/** The span leaves out the quotes. */
function textOf(node: TomlNode | undefined): Asked<string> | undefined {
  if (!isString(node) || node.value === '') return undefined;
  const { value, span } = node;
  const quotes = span.end - span.start === value.length + 6 ? 3 : 1;
  return { value, span: { start: span.start + quotes, end: span.end - quotes } };
}

function countOf(node: TomlNode | undefined): Asked<number> | undefined {
  const value = numberOf(node);
  return node && value !== undefined && value > 0 ? { value, span: node.span } : undefined;
}
