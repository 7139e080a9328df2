// The guided template: a few questions, which the editor and the terminal each put in their own way.
import { formatDuration, parseDuration } from '../gourd/duration';
import { tomlString } from '../gourd/toml/write';
import type { ClusterSnapshot, Partition } from '../slurm/cluster/model';
import { CONFIG_NAME, type TemplateFiles } from './write';

export interface Question {
  readonly prompt: string;
  /** The answer of somebody who only presses Enter. */
  readonly suggestion: string;
  /** What the cluster is known to have. The first is the suggestion. */
  readonly choices?: readonly { readonly value: string; readonly description: string }[];
  /** What is wrong with an answer, if anything. */
  readonly check?: (answer: string) => string | undefined;
}

export type Ask = (question: Question) => Promise<string>;

/** What the questions can offer of a cluster. */
export type KnownCluster = Pick<ClusterSnapshot, 'partitions' | 'user'>;

interface Answers {
  readonly name: string;
  readonly binary: string;
  readonly inputs: string;
  readonly slurm?: { readonly partition: string; readonly account: string; readonly timeLimit: string };
}

const SUGGESTED_SECONDS = 600;
const STARTER_NAME = 'run.sh';
const STARTER = `#!/bin/sh
# Put your own work here. What it prints is kept as the run's output.
echo "arguments: $*"
echo "lines of input: $(wc -l)"
`;

export async function guidedTemplate(name: string, ask: Ask, cluster?: KnownCluster): Promise<TemplateFiles> {
  const binary = await ask({
    prompt: 'The path of your program, or nothing for a starter script',
    suggestion: '',
  });
  const inputs = await ask({
    prompt: 'A pattern for its input files, such as inputs/*.txt, or nothing to vary an argument',
    suggestion: '',
  });
  const config = render({ name, binary, inputs, slurm: await askSlurm(ask, cluster) });
  return { [CONFIG_NAME]: config, ...(binary === '' && { [STARTER_NAME]: STARTER }) };
}

async function askSlurm(ask: Ask, cluster?: KnownCluster): Promise<Answers['slurm']> {
  const partitions = defaultFirst(
    (cluster?.partitions ?? []).filter(({ hidden, state }) => !hidden && state === 'UP'),
  );
  const offered = partitions.map((known) => ({ value: known.name, description: describePartition(known) }));
  const partition = await ask(choice('The Slurm partition, or nothing to run only locally', offered));
  if (partition === '') return undefined;

  const accounts = defaultFirst(cluster?.user.accounts ?? []).map(({ name, isDefault }) => ({
    value: name,
    description: isDefault ? 'your default' : '',
  }));
  const account = await ask(choice('The account to charge, or nothing if the cluster has none', accounts));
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
  return { partition, account, timeLimit };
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

function render({ name, binary, inputs, slurm }: Answers): string {
  const varied = `[input.sized]
arguments = ["--size", "param|size"]

[parameter.size]
values = ["10", "100", "1000"]`;
  const files = `# Each file that matches is one input, given on standard input.
[input.files]
glob = ${tomlString(inputs)}`;
  const forSlurm = `[slurm]
experiment_name = ${tomlString(name)}
output_folder = "experiments/slurm"
partition = ${tomlString(slurm?.partition ?? 'compute')}
${slurm?.account ? `account = ${tomlString(slurm.account)}` : '# account = "my-project"'}

[resource_limits]
time_limit = ${tomlString(slurm?.timeLimit ?? formatDuration(SUGGESTED_SECONDS))}
cpus = 1
mem_per_cpu = 512`;
  return `output_path = "experiments"
metrics_path = "experiments"
experiments_folder = "experiments"

# Every program runs on every input. Add a [program.NAME] for each that you compare.
[program.main]
binary = ${tomlString(binary || STARTER_NAME)}
arguments = []

${inputs === '' ? varied : files}

${slurm ? forSlurm : `# To run on Slurm, fill these in.\n${forSlurm.replace(/^(?=[^#\n])/gm, '# ')}`}
`;
}
