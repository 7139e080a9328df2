import { CLUSTER_VIEW, JOBS_VIEW } from '../cluster/command-ids';
import type { Contribution } from '../contribution';
import { HAS_SLURM } from '../palette';

const common = { category: 'Trellis', icon: '$(terminal)' };
const IN_JOB = `(view == ${JOBS_VIEW} || view == ${CLUSTER_VIEW}) && viewItem =~ /\\bopenJobTerminal\\b/`;

export default {
  contributes: {
    commands: [
      { command: 'trellis.openTerminal', title: 'Open Terminal on Cluster…', ...common },
      { command: 'trellis.openJobTerminal', title: 'Open Terminal in Job', ...common },
      { command: 'trellis.openRunTerminal', title: "Open Terminal in Run's Folder", ...common },
      { command: 'trellis.interactiveSession', title: 'Start Interactive Session…', ...common },
    ],
    menus: {
      'view/title': [
        {
          command: 'trellis.openTerminal',
          when: `view == ${CLUSTER_VIEW} && ${HAS_SLURM}`,
          group: 'navigation@1',
        },
      ],
      'view/item/context': [
        { command: 'trellis.openJobTerminal', when: IN_JOB, group: '0_open@3' },
        {
          command: 'trellis.interactiveSession',
          when: `view == ${CLUSTER_VIEW} && viewItem =~ /\\b(partition|node)Show\\b/`,
          group: '0_open@1',
        },
        {
          command: 'trellis.openRunTerminal',
          when: 'view == trellis.experiments && viewItem =~ /^run\\b.*\\bstarted\\b/',
          group: '1_open@8',
        },
      ],
    },
  },
} satisfies Contribution;
