import { SHARED_KEYS } from './shared';
import { ACCOUNTING_KEYS } from './slurm/accounting';
import { DAEMON_KEYS } from './slurm/daemons';
import { JOB_KEYS } from './slurm/jobs';
import { NODE_CARE_KEYS } from './slurm/node-care';
import { RECORD_KEYS } from './slurm/records';
import { SCHEDULING_KEYS } from './slurm/scheduling';
import { keyTable, type Format } from './table';

export const SLURM_CONF: Format = {
  fileName: 'slurm.conf',
  daemon: 'slurmctld',
  keys: keyTable(
    RECORD_KEYS,
    DAEMON_KEYS,
    SHARED_KEYS,
    SCHEDULING_KEYS,
    JOB_KEYS,
    NODE_CARE_KEYS,
    ACCOUNTING_KEYS,
  ),
};
