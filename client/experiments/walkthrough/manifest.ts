import type { Contribution } from '../../contribution';
import { WALKTHROUGH_ID } from '../names';

const STEPS = [
  {
    id: 'create',
    title: 'Create an experiment',
    description: `A gourd.toml names your programs and their inputs. Start from an example that ends in seconds.\n[Create the Example](command:trellis.newExperiment?${encodeURIComponent('["comparison"]')})\nOr start from [a template of your own](command:trellis.newExperiment).`,
    completionEvents: ['onContext:trellis.hasConfig'],
  },
  {
    id: 'run',
    title: 'Run it on this machine',
    description:
      'Every program runs on every input. The runs go on even if you close the window.\n[Run Locally](command:trellis.runLocally)',
    completionEvents: ['onContext:trellis.hasExperiments'],
  },
  {
    id: 'results',
    title: 'See which program is better',
    description:
      'Tables, plots and a comparison fill in as the runs finish.\n[Show Results](command:trellis.showResults)',
    completionEvents: ['onCommand:trellis.showResults'],
  },
  {
    id: 'cluster',
    title: 'Reach your cluster',
    description:
      'Pick a host from your SSH config. Skip this if Slurm is on this machine.\n[Add Cluster](command:trellis.addCluster)',
    completionEvents: ['onCommand:trellis.addCluster', 'onCommand:trellis.runOnSlurm'],
  },
  {
    id: 'slurm',
    title: 'Run it on Slurm',
    description:
      'Put your partition and account in the file, [preview the batch scripts](command:trellis.previewExperiment), and submit.\n[Run on Slurm](command:trellis.runOnSlurm)',
    completionEvents: ['onCommand:trellis.runOnSlurm'],
  },
  {
    id: 'scripts',
    title: 'Submit a batch script',
    description:
      'Your own scripts need no gourd.toml. Open one, and press Submit above its first line.\n[Show Jobs](command:trellis.jobs.focus)',
    completionEvents: ['onCommand:trellis.submitScript'],
  },
  {
    id: 'configs',
    title: "Check a cluster's configuration",
    description: 'For administrators: open slurm.conf or gres.conf, and Trellis checks it as you type.',
    completionEvents: ['onStepSelected'],
  },
];

export default {
  contributes: {
    commands: [{ command: 'trellis.openWalkthrough', title: 'Get Started', category: 'Trellis' }],
    walkthroughs: [
      {
        id: WALKTHROUGH_ID,
        title: 'Get Started with Trellis',
        description: 'From a first experiment to your cluster.',
        steps: STEPS.map((step) => ({ ...step, media: { markdown: `media/walkthrough/${step.id}.md` } })),
      },
    ],
  },
} satisfies Contribution;
