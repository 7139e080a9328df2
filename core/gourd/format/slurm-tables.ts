import { either, named, table } from './shape';
import { begin, duration, gpus, gres, mailType, megabytes, memory } from './slurm-values';
import { line, orBlank, path, shellLines, strings, text, textWhere, wholeNumber, word } from './values';

const SITE_DEFAULT = "the cluster's default";

export const LIMITS = table({
  time_limit: {
    shape: duration,
    doc: 'How long one run may take on Slurm, such as `"90s"`, `"5min"` or `"2d 4h"`. `m` is minutes; `M` is months.',
    otherwise: SITE_DEFAULT,
    gourdNeeds: true,
    example: '"5min"',
  },
  cpus: {
    shape: wholeNumber(1),
    doc: 'The processors that one run gets.',
    otherwise: SITE_DEFAULT,
    gourdNeeds: true,
    example: '1',
    alias: 'cpu_limit',
  },
  mem_per_cpu: {
    shape: memory(0),
    doc: "The memory for each of a run's processors. Gourd takes only a number of megabytes.",
    otherwise: SITE_DEFAULT,
    gourdNeeds: true,
    example: '512',
  },
  gres: {
    shape: gres,
    doc: 'GPUs and other generic resources for one run.',
    otherwise: 'none',
    example: '"gpu:1"',
    trellisOnly: true,
  },
  memory: {
    shape: memory(0),
    doc: 'The memory of one run, on each of its nodes; `0` is all that a node has. Its rivals are `mem_per_cpu` and `mem_per_gpu`.',
    otherwise: "the cluster's default",
    example: '"16G"',
    trellisOnly: true,
  },
  mem_per_gpu: {
    shape: megabytes,
    doc: "The main memory that a run gets for each of its GPUs. It is not the GPU's own memory.",
    otherwise: "the cluster's default",
    example: '"16G"',
    trellisOnly: true,
  },
  gpus: {
    shape: gpus,
    doc: 'The GPUs of one run: a number, or a type and a number, as in `"a100:2"`. With `0`, a program does without those of `[resource_limits]`.',
    otherwise: 'none',
    example: '1',
    trellisOnly: true,
  },
  cpus_per_gpu: {
    shape: wholeNumber(1),
    doc: 'The processors that a run gets for each of its GPUs, in place of `cpus`.',
    otherwise: "the cluster's default",
    example: '4',
    trellisOnly: true,
  },
  nodes: {
    shape: wholeNumber(1),
    doc: 'How many nodes one run spans. The program starts on the first, and reaches the others with `srun` or `mpirun`.',
    otherwise: 'as few as its tasks need',
    example: '2',
    trellisOnly: true,
  },
  tasks: {
    shape: wholeNumber(1),
    doc: 'How many processes one run may start with `srun` or `mpirun`, such as MPI ranks. Each gets `cpus` processors.',
    otherwise: 'one a node',
    example: '4',
    trellisOnly: true,
  },
  partition: {
    shape: word("a partition's name"),
    doc: 'The partition for these runs, or several joined by commas. It overrides the one in `[slurm]`.',
    otherwise: 'that of `[slurm]`',
    example: '"gpu"',
    trellisOnly: true,
  },
  qos: {
    shape: word('the name of a quality of service'),
    doc: "The quality of service to ask for, which sets the jobs' priority and limits.",
    otherwise: "the cluster's default",
    example: '"normal"',
    trellisOnly: true,
  },
  constraint: {
    shape: word('features as for sbatch --constraint'),
    doc: 'The features that the nodes must have, such as `"avx512"` or `"a100|h100"`.',
    otherwise: 'any node',
    example: '"avx512"',
    trellisOnly: true,
  },
  exclude: {
    shape: word('a list of nodes, such as "node[01-04],gpu7"'),
    doc: 'Nodes to stay away from, such as `"node[01-04],gpu7"`.',
    otherwise: 'none',
    example: '"node01"',
    trellisOnly: true,
  },
});

const SBATCH_OPTION = table({
  name: {
    shape: textWhere("an option's name", (name) => /^-{0,2}\w[\w-]*$/.test(name)),
    doc: "The option's name, such as `qos`.",
    required: true,
    example: '"qos"',
  },
  value: {
    shape: text,
    doc: "The option's value; empty for an option that takes none.",
    required: true,
    example: '"normal"',
  },
});

export const SLURM = table({
  experiment_name: {
    shape: orBlank(line),
    doc: "The name of the experiment's jobs in Slurm's queue.",
    otherwise: "the name of the config's file or folder",
    gourdNeeds: true,
    example: '"experiment"',
  },
  output_folder: {
    shape: orBlank(path('folder')),
    doc: "The folder for Slurm's own logs, which tell why a job never reached its program.",
    otherwise: '`slurm-logs` in `output_path`',
    gourdNeeds: true,
    example: '"slurm-logs"',
  },
  partition: {
    shape: orBlank(word("a partition's name")),
    doc: 'The partition to submit to, or several joined by commas.',
    otherwise: "the cluster's default",
    gourdNeeds: true,
    example: '"compute"',
  },
  account: {
    shape: text,
    doc: 'The account that pays for the jobs.',
    gourdNeeds: true,
    otherwise: 'your default account',
    example: '"account"',
  },
  array_size_limit: {
    shape: wholeNumber(1),
    doc: 'The most tasks in one job array. More runs are split over several arrays.',
    otherwise: "the cluster's limit",
    example: '1000',
  },
  max_submit: {
    shape: wholeNumber(1),
    doc: 'The most tasks that you may have queued at once. The rest are submitted as room appears.',
    otherwise: "the cluster's limit",
    example: '500',
  },
  max_running: {
    shape: wholeNumber(1),
    doc: "The most runs that go at once, over all of the experiment's arrays. Slurm holds to it with no editor open.",
    otherwise: 'no limit',
    example: '8',
    trellisOnly: true,
  },
  mail_type: {
    shape: orBlank(mailType),
    doc: 'The events that Slurm sends mail about.',
    otherwise: '`"NONE"`',
    example: '"END,FAIL"',
  },
  mail_user: {
    shape: text,
    doc: "The address for Slurm's mail.",
    otherwise: 'your user on the cluster',
    example: '"me@example.org"',
  },
  begin: {
    shape: orBlank(begin),
    doc: 'The earliest time at which the jobs may start. They are queued at once all the same.',
    otherwise: 'at once',
    example: '"now+1hour"',
  },
  additional_args: {
    shape: either(strings(line), named(SBATCH_OPTION), 'a list of strings, or named tables'),
    doc: 'More options for `sbatch`. Gourd takes only the table form: `qos = { name = "qos", value = "long" }`.',
    otherwise: 'none',
    example: '["--qos=long"]',
  },
  runs_per_task: {
    shape: wholeNumber(1),
    doc: 'How many runs share one array task, one after another. It spares short runs the wait for the scheduler; `time_limit` still holds for each.',
    otherwise: '`1`',
    example: '50',
    trellisOnly: true,
  },
  modules: {
    shape: strings(word("a module's name")),
    doc: 'Environment modules to load before the runs, in order.',
    otherwise: 'none',
    example: '["python/3.11"]',
    trellisOnly: true,
  },
  setup: {
    shape: shellLines,
    doc: 'Shell lines for Slurm alone. They run after `modules`, and before the `setup` of the top level and of the program.',
    otherwise: 'none',
    example: '["module load cuda"]',
    trellisOnly: true,
  },
});
