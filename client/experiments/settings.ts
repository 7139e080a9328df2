import { z } from 'zod';

export const settings = {
  'experiments.notifyOnEnd': z.boolean().default(true).meta({
    markdownDescription: 'Show a notice when an experiment ends.',
  }),
  'experiments.enforceTimeLimitLocally': z.boolean().default(false).meta({
    scope: 'resource',
    markdownDescription:
      'Stop a local run at its `time_limit`. Otherwise local runs ignore resource limits, as in Gourd. It applies to experiments started afterwards.',
  }),
};
