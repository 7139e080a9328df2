import { existsSync } from 'node:fs';
import { basename, extname, isAbsolute, join, relative } from 'node:path';
import { formatDuration, parseDuration } from '../gourd/duration';
import { kindOf } from '../gourd/paths';
import { readableString, tomlString } from '../gourd/toml/write';
import { resolveLocalPath } from '../hosts/local-site';
import { quoteWord } from '../hosts/quote';
import type { ClusterSnapshot, Partition } from '../slurm/cluster/model';
import type { Ask, Question } from './questions';
import { scriptTables } from './script';
import { CONFIG_NAME, type TemplateFiles } from './write';

/** What the questions can offer of a cluster. */
export type KnownCluster = Pick<ClusterSnapshot, 'partitions' | 'user' | 'nodes'>;

const SUGGESTED_SECONDS = 600;
const STARTER_NAME = 'run.py';
const STARTER = `"""Put your own work here. What it prints is kept, and each name=value in it becomes a metric."""

import sys

print("arguments:", *sys.argv[1:])
print("lines of input:", len(sys.stdin.readlines()))
`;
const STARTER_TABLES = `[program.main]
command = "python3 ${STARTER_NAME} --size {size}"

[parameter]
size = [10, 100, 1000]`;

const SLURM_LATER = `# On Slurm, what is left out is the cluster's default.
# [resource_limits]
# time_limit = "1h"
# memory = "4G"
# gpus = 1`;

/** Asks for a program, its inputs and a cluster's settings. */
export async function guidedTemplate(
  folder: string,
  ask: Ask,
  cluster?: KnownCluster,
): Promise<TemplateFiles> {
  const program = await ask({
    prompt: 'Your script, such as train.py, or a whole command, or nothing for a starter script',
    suggestion: '',
  });
  const path = resolveLocalPath(folder, program);
  let tables = STARTER_TABLES;
  if (program !== '') {
    const isFile = kindOf(path) === 'file';
    const script = isFile ? pathBelow(folder, path) : undefined;
    const command = isFile ? quoteWord(path.replaceAll('\\', '/')) : program;
    tables = script
      ? await scriptTables(folder, script, ask)
      : `[program.main]\ncommand = ${readableString(command)}`;
  }
  const pattern = await ask({
    prompt: 'A pattern for its input files, such as inputs/*.txt, or nothing if it has none',
    suggestion: '',
  });
  const inputs = `# Each file that matches is one input: on stdin, and as {input} in the command.
[input.files]
glob = ${tomlString(pattern)}`;
  const parts = [tables, ...(pattern === '' ? [] : [inputs]), await slurmTables(ask, cluster)];
  return { [CONFIG_NAME]: `${parts.join('\n\n')}\n`, ...(program === '' && { [STARTER_NAME]: STARTER }) };
}

/** A config in `folder` for a script below it, named after the script if the folder has a gourd.toml already. */
export async function scriptTemplate(
  folder: string,
  script: string,
  ask: Ask,
  cluster?: KnownCluster,
): Promise<TemplateFiles> {
  const tables = await scriptTables(folder, relative(folder, script), ask);
  const stem = basename(script, extname(script));
  let name = CONFIG_NAME;
  for (let tries = 1; existsSync(join(folder, name)); tries++)
    name = `${stem}${tries > 1 ? `-${tries}` : ''}.${CONFIG_NAME}`;
  return { [name]: `${tables}\n\n${cluster ? await slurmTables(ask, cluster) : SLURM_LATER}\n` };
}

/** The way from a folder to a path within it. */
export function pathBelow(folder: string, path: string): string | undefined {
  const below = relative(folder, path);
  return /^\.\.([/\\]|$)/.test(below) || isAbsolute(below) ? undefined : below;
}

async function slurmTables(ask: Ask, cluster?: KnownCluster): Promise<string> {
  const partitions = defaultFirst(
    (cluster?.partitions ?? []).filter(({ hidden, state }) => !hidden && state === 'UP'),
  );
  const offered = partitions.map((known) => ({ value: known.name, description: describePartition(known) }));
  const partition = await ask(choice('The Slurm partition, or nothing to decide later', offered));
  if (partition === '') return SLURM_LATER;

  const accounts = defaultFirst(cluster?.user.accounts ?? []).map(({ name, isDefault }) => ({
    value: name,
    description: isDefault ? 'your default' : '',
  }));
  const account = await ask(choice('The account to charge, or nothing for your default', accounts));
  const gpus = await askGpus(ask, cluster?.nodes.filter((node) => node.partitions.includes(partition)) ?? []);
  const most = partitions.find(({ name }) => name === partition)?.maxSeconds ?? Infinity;
  const timeLimit = await ask({
    prompt: 'The time limit of one run',
    suggestion: formatDuration(Math.min(SUGGESTED_SECONDS, most)),
    check(answer) {
      const seconds = parseDuration(answer);
      if (!seconds) return 'Write a duration such as 30s, 10min or 2h 30min.';
      return seconds > most ? `${partition} allows at most ${formatDuration(most)}.` : undefined;
    },
  });
  return [
    '[slurm]',
    `partition = ${tomlString(partition)}`,
    ...(account === '' ? [] : [`account = ${tomlString(account)}`]),
    '',
    '[resource_limits]',
    `time_limit = ${tomlString(timeLimit)}`,
    ...(gpus > 0 ? [`gpus = ${gpus}`] : []),
    '# memory = "4G"',
  ].join('\n');
}

/** Not asked of a partition that is known to have none. */
async function askGpus(ask: Ask, nodes: KnownCluster['nodes']): Promise<number> {
  const withGpus = nodes.filter(({ gres }) => gres.some(({ name }) => name === 'gpu'));
  if (nodes.length > 0 && withGpus.length === 0) return 0;
  const answer = await ask({
    prompt: 'How many GPUs one run needs',
    suggestion: nodes.length > 0 && withGpus.length === nodes.length ? '1' : '0',
    check: (typed) => (/^\d{1,4}$/.test(typed) ? undefined : 'Write a number, or 0 for none.'),
  });
  return Number(answer);
}

function choice(prompt: string, choices: NonNullable<Question['choices']>): Question {
  return { prompt, suggestion: choices[0]?.value ?? '', choices };
}

function defaultFirst<T extends { isDefault: boolean }>(items: readonly T[]): T[] {
  return items.toSorted((a, b) => Number(b.isDefault) - Number(a.isDefault));
}

function describePartition({ isDefault, maxSeconds }: Partition): string {
  const limit = maxSeconds === null ? 'no time limit' : `up to ${formatDuration(maxSeconds)}`;
  return isDefault ? `the default, ${limit}` : limit;
}
