import { z } from 'zod';
import { DEFAULT_POLL_SECONDS } from '../../core/slurm/cluster/poller';

export const settings = {
  'cluster.pollSeconds': z.number().min(1).max(86_400).default(DEFAULT_POLL_SECONDS).meta({
    markdownDescription:
      'Seconds between two looks at the queue while jobs or experiments are watched. Your own actions are shown at once, and followed by four looks within a minute. Some sites ask for 120 or more: above 60, those four are left out.',
  }),
  'cluster.historyDays': z.int().min(1).max(365).default(3).meta({
    markdownDescription: 'How many days of ended jobs the History in the Jobs view reads from accounting.',
  }),
  'cluster.notifyWhenJobsEnd': z
    .enum(['never', 'failed', 'always'])
    .default('never')
    .meta({
      markdownDescription:
        'Show a notice when one of your jobs ends. An array gives one notice, after its last task. Unless this is `never`, polling goes on with the views closed for as long as you have jobs in the queue.',
      enumDescriptions: [
        'No notices.',
        'Only for jobs that failed, timed out or ran out of memory.',
        'For every job.',
      ],
    }),
  'cluster.showHiddenPartitions': z.boolean().default(false).meta({
    markdownDescription: 'In the Cluster view, include partitions that are hidden or closed to your groups.',
  }),
};
