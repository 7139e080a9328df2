import { z } from 'zod';

export const settings = {
  'cluster.pollSeconds': z.number().min(1).max(86_400).default(60).meta({
    markdownDescription:
      'Seconds between two looks at the queue while jobs or experiments are watched. Some sites ask for 120 or more. Your own actions are shown at once.',
  }),
};
