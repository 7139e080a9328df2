import {
  NODE_REASON,
  NODE_UPDATE_FIELDS,
  PARTITION_FIELDS,
  REBOOT_FIELDS,
  RESERVATION_FIELDS,
} from './cluster-fields';
import { field, required, type Action } from './model';

const NODE = { entity: 'node', privilege: 'administrator' } as const;
const PARTITION = { entity: 'partition', privilege: 'administrator', changes: 'partitions' } as const;
const RESERVATION = { entity: 'reservation', privilege: 'operator', changes: 'reservations' } as const;
const DETAILS = { verb: 'show', privilege: 'anyone', shows: 'document' } as const;

export const CLUSTER_ACTIONS: readonly Action[] = [
  { ...DETAILS, entity: 'node', title: 'Show Node Details', command: 'scontrol -a -d show node {list}' },
  {
    ...NODE,
    verb: 'drain',
    title: 'Drain Node',
    command: 'scontrol update NodeName={list} State=DRAIN {fields}',
    fields: [required(NODE_REASON)],
    when: 'in-service',
  },
  {
    ...NODE,
    verb: 'resume',
    title: 'Resume Node',
    command: 'scontrol update NodeName={list} State=RESUME',
    when: 'out-of-service',
  },
  {
    ...NODE,
    verb: 'update',
    title: 'Update Node',
    command: 'scontrol update NodeName={list} {fields}',
    fields: NODE_UPDATE_FIELDS,
  },
  {
    ...NODE,
    verb: 'cancel-reboot',
    title: "Cancel Node's Reboot",
    command: 'scontrol cancel_reboot {list}',
    when: 'rebooting',
  },
  {
    ...NODE,
    verb: 'reboot',
    title: 'Reboot Node',
    command: 'scontrol reboot {fields} {list}',
    fields: REBOOT_FIELDS,
    danger: 'Each node reboots as soon as it is idle.',
  },
  {
    ...NODE,
    verb: 'down',
    title: 'Set Node Down',
    command: 'scontrol update NodeName={list} State=DOWN {fields}',
    fields: [required(NODE_REASON)],
    danger: 'All jobs that run there are ended.',
  },
  {
    ...DETAILS,
    entity: 'partition',
    title: 'Show Partition Details',
    command: 'scontrol -a show partition {one}',
  },
  {
    ...PARTITION,
    verb: 'create',
    title: 'Create Partition',
    command: 'scontrol create PartitionName={one} {fields}',
    fields: PARTITION_FIELDS,
    creates: true,
  },
  {
    ...PARTITION,
    verb: 'update',
    title: 'Update Partition',
    command: 'scontrol update PartitionName={one} {fields}',
    fields: PARTITION_FIELDS,
  },
  {
    ...PARTITION,
    verb: 'delete',
    title: 'Delete Partition',
    command: 'scontrol delete PartitionName={one}',
    danger: 'The partition and its settings are removed from the running controller.',
  },
  {
    ...DETAILS,
    entity: 'reservation',
    title: 'Show Reservation Details',
    command: 'scontrol show reservation {one}',
  },
  {
    ...RESERVATION,
    verb: 'create',
    title: 'Create Reservation',
    command: 'scontrol create ReservationName={one} {fields}',
    fields: RESERVATION_FIELDS,
    creates: true,
  },
  {
    ...RESERVATION,
    verb: 'update',
    title: 'Update Reservation',
    command: 'scontrol update ReservationName={one} {fields}',
    fields: [...RESERVATION_FIELDS, field('Skip', 'flag', 'Leave out the next time of one that repeats')],
  },
  {
    ...RESERVATION,
    verb: 'delete',
    title: 'Delete Reservation',
    command: 'scontrol delete ReservationName={one}',
    danger: 'What it reserves becomes free for all, and jobs that wait for it are held.',
  },
];
