// Options that exclude each other, or need another.
import {
  countHosts,
  expandHostlist,
  HostlistError,
  hostlistIncludes,
  tryParseHostlist,
} from '../../core/slurm/hostlist';
import { isAtLeast, type Release } from '../../core/slurm/releases';
import type { Problem } from '../../core/text/problem';
import { has, valueOf, type Component, type Use } from './arguments';
import { parseTime } from './check-values';
import { problem } from './rules';

const RIVALS: readonly (readonly [first: string, second: string, since?: Release])[] = [
  ['mem', 'mem-per-cpu'],
  ['mem', 'mem-per-gpu'],
  ['mem-per-cpu', 'mem-per-gpu'],
  ['cpus-per-task', 'cpus-per-gpu'],
  ['ntasks-per-gpu', 'gpus-per-task'],
  ['ntasks-per-gpu', 'gpus-per-socket'],
  ['ntasks-per-gpu', 'ntasks-per-node'],
  ['ntasks-per-gpu', 'tres-per-task', '23.02'],
  ['core-spec', 'thread-spec'],
  ['bb', 'bbf'],
  ['exclusive', 'oversubscribe', '23.02'],
];

const GPU_OPTIONS = ['gpus', 'gres', 'gpus-per-node', 'gpus-per-task', 'gpus-per-socket', 'tres-per-task'];
/** Longer lists of nodes are not compared. */
const MAX_LISTED_NODES = 10_000;

export function checkTogether(component: Component, release: string): Problem[] {
  const useOf = (name: string) =>
    component.uses.findLast(({ option, isTemplated }) => option?.name === name && !isTemplated);
  const clash = (first: string, second: string, why: string): Problem[] => {
    const [a, b] = [useOf(first), useOf(second)]
      .flatMap((use) => use ?? [])
      .sort((x, y) => x.span.start - y.span.start);
    if (!a || !b) return [];
    const related = [{ span: a.span, message: 'The other one.' }];
    return [
      problem(
        'conflicting-options',
        b.span,
        `${b.written} cannot be given together with ${a.written}${why}`,
        { related },
      ),
    ];
  };
  return [
    ...RIVALS.flatMap(([first, second, since = release]) =>
      isAtLeast(release, since) ? clash(first, second, '. Keep one of them.') : [],
    ),
    ...contradictions(component, release).flatMap(([first, second, why]) =>
      why ? clash(first, second, `: ${why}.`) : [],
    ),
    ...needs(component, release).flatMap(([name, others, what]) =>
      lacking(useOf(name), others, what, component),
    ),
  ];
}

/** Pairs of options whose values may not fit, each with the reason if they do not. */
function contradictions(component: Component, release: string): [string, string, string | false][] {
  const text = (name: string) => valueOf(component, name)?.value ?? '';
  // NaN for what is absent or is no plain number, which makes every comparison false.
  const number = (name: string, pattern = /^(\d+)$/) => Number(pattern.exec(text(name))?.[1]);
  const [least, most] = [number('nodes', /^(\d+)(?:-\d+)?$/), number('nodes', /^(?:\d+-)?(\d+)$/)];
  const gpus = number('gpus');
  const perNodeOption = has(component, 'gpus-per-node') ? 'gpus-per-node' : 'gres';
  const perNode = number(perNodeOption, perNodeOption === 'gres' ? /^gpu:(\d+)$/ : undefined);
  const [tasks, perTask] = [number('ntasks'), number('gpus-per-task')];
  const [listed, excluded] = [hostsIn(text('nodelist')), text('exclude')];
  const perTaskText = text('tres-per-task');
  const isArbitrary = /^arbitrary/i.test(text('distribution'));
  return [
    ['gpus', 'nodes', gpus > 0 && gpus < least && 'each node needs a GPU at least'],
    ['gpus', perNodeOption, gpus % perNode > 0 && 'the GPUs in all must be a multiple of those on a node'],
    [
      'gpus',
      perNodeOption,
      gpus > 0 &&
        gpus % perNode === 0 &&
        (gpus / perNode < least || gpus / perNode > most) &&
        `that makes ${gpus / perNode} nodes, unlike --nodes`,
    ],
    [
      'gpus',
      'gpus-per-task',
      gpus > 0 &&
        Math.abs(tasks * perTask - gpus) > 0 &&
        perTask > 0 &&
        `${tasks} tasks need ${tasks * perTask} GPUs`,
    ],
    [
      'gres',
      'gpus-per-node',
      isAtLeast(release, '26.05') && /(^|,)gpu\b/.test(text('gres')) && 'both give the GPUs on a node',
    ],
    [
      'time',
      'time-min',
      (parseTime(text('time-min')) ?? 0) > (parseTime(text('time')) ?? Infinity) &&
        !/^0+$/.test(text('time-min')) &&
        'the least time is above the most',
    ],
    [
      'nodes',
      'nodelist',
      !isAtLeast(release, '23.02') &&
        !isArbitrary &&
        listed.length > most &&
        most > 0 &&
        `before Slurm 23.02 the job gets all ${listed.length} listed nodes`,
    ],
    [
      'nodes',
      'distribution',
      isAtLeast(release, '23.11') && isArbitrary && 'the list of nodes gives their number',
    ],
    [
      'nodelist',
      'exclude',
      listed.length === 1 &&
        hostsIn(excluded).length > 0 &&
        hostlistIncludes(excluded, listed[0] ?? '') &&
        'the node is both wanted and excluded',
    ],
    [
      'ntasks-per-core',
      'threads-per-core',
      isAtLeast(release, '23.02') &&
        number('ntasks-per-core') > number('threads-per-core') &&
        'each task needs a thread',
    ],
    ['tres-per-task', 'cpus-per-task', /(^|,)cpu[:=]/.test(perTaskText) && "both give a task's CPUs"],
    [
      'tres-per-task',
      'cpus-per-gpu',
      /(^|,)cpu[:=]/.test(perTaskText) && isAtLeast(release, '23.11') && 'both give the CPUs',
    ],
    [
      'segment',
      'nodes',
      isAtLeast(release, '26.05') &&
        least > number('segment') &&
        least % number('segment') > 0 &&
        'the nodes must divide into segments',
    ],
  ];
}

/** Each option with those of which it needs one. */
function needs(component: Component, release: string): [string, readonly string[], string][] {
  const counts = ['ntasks', 'nodes', 'gpus', ...(isAtLeast(release, '23.11') ? [] : ['ntasks-per-node'])];
  const gpus = 'GPUs, as with --gpus or --gres';
  const rules: [string, readonly string[], string, boolean?][] = [
    ['gpus-per-task', counts, '--ntasks, --nodes or --gpus'],
    ['gpus-per-socket', ['sockets-per-node', 'extra-node-info'], '--sockets-per-node'],
    ['mem-per-gpu', GPU_OPTIONS, gpus],
    ['ntasks-per-gpu', [...GPU_OPTIONS, 'ntasks', 'nodes'], `--ntasks or ${gpus}`],
    ['cpus-per-gpu', GPU_OPTIONS, gpus, isAtLeast(release, '23.02')],
    [
      'distribution',
      ['nodelist', 'nodefile'],
      '--nodelist',
      /^arbitrary/i.test(valueOf(component, 'distribution')?.value ?? ''),
    ],
  ];
  return rules.flatMap(([name, others, what, holds = true]) => (holds ? [[name, others, what]] : []));
}

function lacking(
  use: Use | undefined,
  others: readonly string[],
  what: string,
  component: Component,
): Problem[] {
  const isOpen = component.strays.some(({ word }) => word.isTemplated);
  if (!use || isOpen || others.some((name) => has(component, name))) return [];
  const message = `${use.written} needs ${what}. Slurm refuses the job unless the command line adds that.`;
  return [problem('missing-option', use.span, message)];
}

function hostsIn(text: string): string[] {
  const list = tryParseHostlist(text);
  if (list instanceof HostlistError || text.includes('/') || countHosts(list) > MAX_LISTED_NODES) return [];
  return [...new Set(expandHostlist(list))];
}
