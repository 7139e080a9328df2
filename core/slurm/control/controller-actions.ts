import { choice, field, required, type Action, type Choice } from './model';

const ADMINISTER = { entity: 'controller', privilege: 'administrator' } as const;
const LEVELS = 'quiet fatal error info verbose debug debug2 debug3 debug4 debug5';

const ON_NODES = field('Nodes', 'hostlist', "Set it for these nodes' slurmd instead", { addedIn: '23.02' });

const HOW_TO_SHOW = [
  field('Filter', 'text', 'A name, users=ada for assoc_mgr, node=cpu01 for topology, or options for bbstat', {
    isList: true,
  }),
  field('Future', 'flag', 'Include nodes in the state FUTURE', { option: '--future' }),
  field('Hide', 'flag', 'Leave out hidden partitions and their jobs', { option: '--hide' }),
  field('Oneliner', 'flag', 'A line for each record', { option: '--oneliner' }),
  field('Federation', 'flag', "Include the jobs of the federation's other clusters", {
    option: '--federation',
  }),
  field('Sibling', 'flag', 'Include each copy of a federated job', { option: '--sibling' }),
  field('Local', 'flag', "Leave out the federation's other clusters", { option: '--local' }),
];

const SHOWN: readonly Choice[] = [
  { value: 'config', help: 'The configuration that the controller runs with' },
  { value: 'topology', help: 'Switches or blocks, and their nodes' },
  { value: 'topoconf', help: 'The topologies, as topology.yaml has them', addedIn: '25.05' },
  { value: 'licenses', help: 'Licences, used and free' },
  { value: 'partition', help: 'All partitions' },
  { value: 'node', help: 'All nodes' },
  { value: 'reservation', help: 'All reservations' },
  { value: 'job', help: 'All jobs' },
  { value: 'step', help: 'All steps' },
  { value: 'assoc_mgr', help: 'Users, accounts and QOS, with their limits and usage' },
  { value: 'federation', help: 'The federation and its clusters' },
  { value: 'burstbuffer', help: 'Burst buffers' },
  { value: 'bbstat', help: "The burst buffer system's own status" },
  { value: 'dwstat', help: "DataWarp's own status" },
  { value: 'frontend', help: 'Front-end nodes', removedIn: '25.05' },
  { value: 'daemons', help: 'The daemons that should run on this host' },
  { value: 'aliases', help: 'The nodes that this host stands for' },
  { value: 'slurmd', help: "The state of this host's slurmd" },
  { value: 'hostnames', help: 'Each name of the hostlist in Filter' },
  { value: 'hostlist', help: 'The names in Filter, or in the file at that path, as a hostlist' },
  { value: 'hostlistsorted', help: 'The same, sorted' },
];

export const CONTROLLER_ACTIONS: readonly Action[] = [
  {
    entity: 'controller',
    verb: 'ping',
    title: 'Ping Slurm Controller',
    privilege: 'anyone',
    command: 'scontrol ping',
    shows: 'line',
  },
  {
    entity: 'controller',
    verb: 'show',
    title: 'Show Slurm Configuration, Topology or Licences',
    privilege: 'anyone',
    command: 'scontrol -a show {Entity} {Filter}',
    fields: [required(field('Entity', 'choice', 'What to show', { choices: SHOWN })), ...HOW_TO_SHOW],
    shows: 'document',
  },
  {
    entity: 'controller',
    verb: 'completing',
    title: 'Show Jobs That Are Completing',
    privilege: 'anyone',
    command: 'scontrol completing',
    shows: 'document',
  },
  {
    ...ADMINISTER,
    verb: 'set-debug',
    title: "Set Slurm Controller's Debug Level",
    command: 'scontrol setdebug {Level} {fields}',
    fields: [
      required(choice('Level', LEVELS, 'How much the controller logs until it is reconfigured')),
      ON_NODES,
    ],
  },
  {
    ...ADMINISTER,
    verb: 'set-debug-flags',
    title: "Set Slurm Controller's Debug Flags",
    command: 'scontrol setdebugflags {Flag} {fields}',
    fields: [
      required(
        field('Flag', 'debug-flag', 'Flags to turn on, as +Backfill, or off, as -Backfill', { isList: true }),
      ),
      ON_NODES,
    ],
  },
  {
    ...ADMINISTER,
    verb: 'scheduler-log',
    title: "Turn Slurm Scheduler's Log On or Off",
    command: 'scontrol schedloglevel {Level}',
    fields: [required(choice('Level', 'enable disable', 'Whether the scheduler keeps its own log'))],
  },
  {
    ...ADMINISTER,
    verb: 'fair-share-dampening',
    title: "Set Slurm's Fair-Share Dampening",
    command: 'scontrol fsdampeningfactor {Factor}',
    fields: [required(field('Factor', 'count', 'Higher values soften the effect of past usage'))],
  },
  {
    ...ADMINISTER,
    verb: 'write-config',
    title: 'Write Slurm Configuration to a File',
    command: 'scontrol write config {File}',
    fields: [field('File', 'text', 'The path, to which Slurm adds the date; beside slurm.conf by default')],
  },
  {
    ...ADMINISTER,
    verb: 'reconfigure',
    title: 'Reconfigure Slurm',
    command: 'scontrol reconfigure',
    danger: 'All daemons read their files again. Changes that are not in those files may be lost.',
    changes: 'everything',
  },
  {
    ...ADMINISTER,
    verb: 'takeover',
    title: 'Have Backup Slurm Controller Take Over',
    command: 'scontrol takeover {Index}',
    fields: [field('Index', 'count', 'Which backup; the first by default')],
    danger: 'The primary controller shuts down.',
  },
  {
    ...ADMINISTER,
    verb: 'shutdown',
    title: 'Shut Down Slurm',
    command: 'scontrol shutdown {Only}',
    fields: [choice('Only', 'slurmctld', "Stop only the controller, and leave the nodes' daemons running")],
    danger: 'No job starts until someone starts the daemons again, which Trellis cannot do.',
  },
  {
    ...ADMINISTER,
    verb: 'abort',
    title: 'Abort Slurm Controller',
    command: 'scontrol abort',
    danger: 'The controller stops at once and dumps core.',
    removedIn: '23.11',
  },
];
