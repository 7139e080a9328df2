// What is only in Slurm Actions and `trellis control`, and has no command or menu entry of its own.
import { NEW_NODE_FIELDS, NODE_REASON, POWER_ACTION } from './cluster-fields';
import { JOB_UPDATE_FIELDS } from './job-fields';
import { choice, field, required, type Action } from './model';

const NODE = { entity: 'node', privilege: 'administrator' } as const;
const SHOW = { entity: 'controller', privilege: 'anyone', shows: 'document' } as const;
const SAY = { ...SHOW, shows: 'line' } as const;
const LIST = { clearable: true, adjustable: true } as const;
const SLURMD = field('Node', 'text', 'The node, where one host runs several');
const HOUR_MS = 3_600_000;

export const RARE_ACTIONS: readonly Action[] = [
  {
    entity: 'job',
    verb: 'wait_job',
    title: "Wait Until Job's Nodes Are Ready",
    privilege: 'anyone',
    command: 'scontrol wait_job {one}',
    when: 'unfinished',
    needsRawIds: true,
    timeoutMs: HOUR_MS,
  },
  {
    ...SHOW,
    entity: 'job',
    verb: 'listpids',
    title: "Show Job's Processes on This Host",
    command: 'scontrol listpids {one} {Node}',
    fields: [SLURMD],
    when: 'running',
    needsRawIds: true,
  },
  {
    entity: 'job',
    verb: 'write-script',
    title: 'Write Batch Script to a File',
    privilege: 'owner',
    command: 'scontrol write batch_script {one} {File}',
    fields: [field('File', 'text', 'The path on the host; slurm-ID.sh by default')],
    when: 'batch',
    needsRawIds: true,
  },
  {
    ...SHOW,
    entity: 'step',
    verb: 'listpids',
    title: "Show Step's Processes on This Host",
    command: 'scontrol listpids {one} {Node}',
    fields: [SLURMD],
    needsRawIds: true,
  },
  {
    ...SHOW,
    entity: 'node',
    verb: 'getaddrs',
    title: "Show Node's Address",
    command: 'scontrol getaddrs {list}',
    addedIn: '23.11',
  },
  {
    ...NODE,
    verb: 'power-up',
    title: 'Power Node Up',
    command: 'scontrol power up {list} {fields}',
    fields: [POWER_ACTION],
    addedIn: '24.05',
  },
  {
    ...NODE,
    verb: 'power-down',
    title: 'Power Node Down',
    command: 'scontrol power down {When} {list} {fields}',
    fields: [
      choice('When', 'asap force', 'asap starts no more jobs there; force ends those that run'),
      { ...NODE_REASON, addedIn: '25.05' },
      POWER_ACTION,
    ],
    danger: 'Each node is switched off as soon as it is idle, or with force at once.',
    addedIn: '24.05',
  },
  {
    ...NODE,
    verb: 'create',
    title: 'Create Dynamic Node',
    command: 'scontrol create NodeName={list} {fields}',
    fields: NEW_NODE_FIELDS,
    creates: true,
    changes: 'everything',
    addedIn: '22.05',
  },
  {
    ...NODE,
    verb: 'delete',
    title: 'Delete Dynamic Node',
    command: 'scontrol delete NodeName={list}',
    danger: 'The node and its settings are removed from the running controller.',
    changes: 'partitions',
    addedIn: '22.05',
  },
  { ...SAY, verb: 'version', title: "Show Slurm's Version", command: 'scontrol version' },
  {
    ...SAY,
    verb: 'errnumstr',
    title: 'Explain a Slurm Error Number',
    command: 'scontrol errnumstr {Number}',
    fields: [required(field('Number', 'count', 'Such as 2017'))],
  },
  {
    ...SAY,
    verb: 'pidinfo',
    title: 'Find the Job of a Process on This Host',
    command: 'scontrol pidinfo {Pid}',
    fields: [required(field('Pid', 'count', "The process's id"))],
  },
  {
    ...SHOW,
    verb: 'listpids',
    title: "Show All Jobs' Processes on This Host",
    command: 'scontrol listpids * {Node}',
    fields: [SLURMD],
  },
  {
    ...SHOW,
    verb: 'listjobs',
    title: 'Show the Jobs on This Host',
    command: 'scontrol listjobs {Node}',
    fields: [SLURMD],
    addedIn: '24.11',
  },
  {
    ...SHOW,
    verb: 'liststeps',
    title: 'Show the Steps on This Host',
    command: 'scontrol liststeps {Node}',
    fields: [SLURMD],
    addedIn: '24.11',
  },
  {
    ...SHOW,
    verb: 'getent',
    title: 'Show the Users and Groups of the Steps on This Host',
    command: 'scontrol getent {Node}',
    fields: [SLURMD],
  },
  {
    ...SHOW,
    verb: 'token',
    title: "Get a Token for Slurm's REST API",
    command: 'scontrol token {fields}',
    fields: [
      field('Lifespan', 'limit', 'How many seconds it is good for'),
      field('Username', 'text', 'The user that it stands for', { privilege: 'administrator' }),
    ],
    shows: 'secret',
  },
  {
    entity: 'controller',
    verb: 'update-jobs',
    title: 'Update Jobs by Name',
    privilege: 'anyone',
    command: 'scontrol update JobName={JobName} {fields}',
    fields: [
      required(field('JobName', 'text', 'The name of the jobs to change')),
      field('UserID', 'text', "Only this user's"),
      ...JOB_UPDATE_FIELDS.filter(({ key }) => key !== 'JobName'),
    ],
    danger: 'Every job of that name that you may change is changed.',
  },
  {
    entity: 'controller',
    verb: 'power-saving',
    title: 'Exempt Nodes from Power Saving',
    privilege: 'administrator',
    command: 'scontrol update {fields}',
    fields: [
      field('SuspendExcNodes', 'text', 'The nodes that stay powered up', LIST),
      field('SuspendExcParts', 'text', 'The partitions whose nodes do', LIST),
      field('SuspendExcStates', 'text', 'The states in which nodes do, such as DOWN,DRAIN', LIST),
    ],
    addedIn: '23.02',
  },
];
