import { CLUSTER_VIEW, JOBS_VIEW } from '../cluster/command-ids';
import type { Contribution } from '../contribution';

const common = { category: 'Trellis', icon: '$(terminal)' };
const HAS_CLUSTER = 'isWorkspaceTrusted && !trellis.slurmMissing';
const IN_JOB = `view == ${JOBS_VIEW} && viewItem =~ /\\bopenJobTerminal\\b/`;

export default {
  contributes: {
    commands: [
      { command: 'trellis.openTerminal', title: 'Open Terminal on Cluster…', ...common },
      { command: 'trellis.openJobTerminal', title: 'Open Terminal in Job', ...common },
      { command: 'trellis.openRunTerminal', title: "Open Terminal in Run's Folder", ...common },
      { command: 'trellis.interactiveSession', title: 'Start Interactive Session…', ...common },
    ],
    menus: {
      commandPalette: [
        { command: 'trellis.openTerminal', when: HAS_CLUSTER },
        ...['openJobTerminal', 'openRunTerminal', 'interactiveSession'].map((name) => ({
          command: `trellis.${name}`,
          when: 'false',
        })),
      ],
      'view/title': [
        {
          command: 'trellis.openTerminal',
          when: `view == ${CLUSTER_VIEW} && ${HAS_CLUSTER}`,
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
