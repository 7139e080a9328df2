import { DEPENDENCY, JOB_UPDATE_FIELDS, PARTITION, THROTTLE, TIME_LIMIT } from './job-fields';
import { choice, field, required, type Action } from './model';

const OWN_JOB = { entity: 'job', privilege: 'owner' } as const;
const OWN_STEP = { entity: 'step', privilege: 'owner' } as const;
const UPDATE = 'scontrol update JobId={list} {fields}';
const RESTARTS = 'A running job is stopped, and starts again from the beginning.';
const INCOMPLETE = field('Incomplete', 'flag', 'Only the jobs and tasks that have not ended');

const AS_USER = field('Uid', 'text', 'Act as this user', { option: '--uid', privilege: 'administrator' });

const SIGNAL = field('Signal', 'signal', 'The signal to send', {
  need: 'required',
  choices: ['USR1', 'USR2', 'TERM', 'INT', 'HUP', 'STOP', 'CONT', 'KILL'].map((value) => ({ value })),
});

const RECEIVER = field('To', 'choice', 'Which processes get it', {
  need: 'required',
  default: 'full',
  choices: [
    { value: 'full', help: 'The batch script, its children and all steps' },
    { value: 'batch', help: 'Only the batch script, such as one that traps the signal' },
  ],
});

// Without --verbose, scancel keeps quiet about a job that it could not find.
export const JOB_ACTIONS: readonly Action[] = [
  {
    entity: 'job',
    verb: 'show',
    title: 'Show Job Details',
    privilege: 'anyone',
    command: 'scontrol -a -d show job {one}',
    shows: 'document',
  },
  {
    ...OWN_JOB,
    verb: 'script',
    title: 'Show Batch Script',
    command: 'scontrol write batch_script {one} -',
    when: 'batch',
    shows: 'document',
    needsRawIds: true,
  },
  { ...OWN_JOB, verb: 'hold', title: 'Hold Job', command: 'scontrol hold {list}', when: 'holdable' },
  {
    entity: 'job',
    verb: 'uhold',
    title: 'Hold Job for Its Owner to Release',
    privilege: 'coordinator',
    command: 'scontrol uhold {list}',
    when: 'holdable',
  },
  { ...OWN_JOB, verb: 'release', title: 'Release Job', command: 'scontrol release {list}', when: 'held' },
  {
    entity: 'job',
    verb: 'suspend',
    title: 'Suspend Job',
    privilege: 'operator',
    command: 'scontrol suspend {list}',
    when: 'running',
    danger: "The job's processes stop, and other jobs may take its CPUs.",
  },
  {
    entity: 'job',
    verb: 'resume',
    title: 'Resume Job',
    privilege: 'operator',
    command: 'scontrol resume {list}',
    when: 'suspended',
  },
  {
    entity: 'job',
    verb: 'top',
    title: "Move Job to the Top of Its Owner's Queue",
    privilege: 'operator',
    command: 'scontrol top {list}',
    when: 'holdable',
    needsRawIds: true,
  },
  {
    ...OWN_JOB,
    verb: 'notify',
    title: 'Send Job a Message',
    command: 'scontrol notify {one} {Message}',
    fields: [required(field('Message', 'text', "The text to write to the job's standard error"))],
    when: 'running',
    needsRawIds: true,
  },
  {
    ...OWN_JOB,
    verb: 'time-limit',
    title: "Change Job's Time Limit",
    command: UPDATE,
    fields: [required(TIME_LIMIT)],
    when: 'unfinished',
  },
  {
    ...OWN_JOB,
    verb: 'partition',
    title: "Change Job's Partition",
    command: UPDATE,
    fields: [required(PARTITION)],
    when: 'pending',
  },
  {
    ...OWN_JOB,
    verb: 'dependency',
    title: "Change Job's Dependency",
    command: UPDATE,
    fields: [required(DEPENDENCY)],
    when: 'pending',
  },
  {
    ...OWN_JOB,
    verb: 'throttle',
    title: "Change Array's Throttle",
    command: UPDATE,
    fields: [required(THROTTLE)],
    when: 'pending-tasks',
  },
  {
    ...OWN_JOB,
    verb: 'update',
    title: 'Update Job',
    command: UPDATE,
    fields: [...JOB_UPDATE_FIELDS, AS_USER],
    when: 'unfinished',
  },
  {
    ...OWN_JOB,
    verb: 'requeue',
    title: 'Requeue Job',
    command: 'scontrol requeue {fields} {list}',
    fields: [INCOMPLETE],
    when: 'requeueable',
    danger: RESTARTS,
  },
  {
    ...OWN_JOB,
    verb: 'requeuehold',
    title: 'Requeue and Hold Job',
    command: 'scontrol requeuehold {fields} {list}',
    fields: [INCOMPLETE, choice('State', 'SpecialExit', 'Mark it as SPECIAL_EXIT')],
    when: 'requeueable',
    danger: RESTARTS,
  },
  {
    ...OWN_JOB,
    verb: 'signal',
    title: 'Signal Job',
    command: 'scancel --verbose --signal={Signal} --{To} {words}',
    fields: [SIGNAL, RECEIVER],
    when: 'running',
    danger: 'Most signals end a program that does not handle them.',
    needsRawIds: true,
  },
  {
    ...OWN_JOB,
    verb: 'cancel',
    title: 'Cancel Job',
    command: 'scancel --verbose {words}',
    when: 'unfinished',
    danger: 'A cancelled job stops at once, and loses its place in the queue.',
  },
  {
    entity: 'step',
    verb: 'show',
    title: 'Show Step Details',
    privilege: 'anyone',
    command: 'scontrol -a show step {one}',
    shows: 'document',
    needsRawIds: true,
  },
  {
    ...OWN_STEP,
    verb: 'time-limit',
    title: "Change Step's Time Limit",
    command: 'scontrol update StepId={one} {fields}',
    fields: [
      required({ ...TIME_LIMIT, danger: 'A step that has run for longer than its new limit is ended.' }),
    ],
    when: 'numbered-step',
    needsRawIds: true,
  },
  {
    ...OWN_STEP,
    verb: 'cancel',
    title: 'Cancel Step',
    command: 'scancel --verbose {words}',
    when: 'numbered-step',
    danger: "The step's processes are killed. Its job goes on.",
    needsRawIds: true,
  },
];
