import type { Contribution } from '../contribution';
import { settings } from './schema';

const category = 'Trellis';
const IN_VIEW = 'view == trellis.jobs || view == trellis.cluster';

export default {
  activationEvents: ['onFileSystem:trellis-file'],
  settings,
  contributes: {
    commands: [
      { command: 'trellis.addCluster', title: 'Add Cluster', category, icon: '$(add)' },
      { command: 'trellis.switchCluster', title: 'Switch Cluster', category, icon: '$(remote)' },
      { command: 'trellis.removeCluster', title: 'Remove Cluster', category },
      { command: 'trellis.connect', title: 'Connect to Cluster', category },
      { command: 'trellis.disconnect', title: 'Disconnect from Cluster', category },
      { command: 'trellis.forgetPasswords', title: 'Forget Saved Passwords', category },
      { command: 'trellis.downloadResults', title: 'Download Results', category, icon: '$(cloud-download)' },
    ],
    menus: {
      'view/title': [{ command: 'trellis.switchCluster', when: IN_VIEW, group: '9_cluster' }],
      'view/item/context': [
        {
          command: 'trellis.downloadResults',
          when: 'view == trellis.experiments && viewItem =~ /\\bremote\\b/',
          group: '1_open@9',
        },
      ],
    },
    resourceLabelFormatters: [
      { scheme: 'trellis-file', formatting: { label: '${query.host}:${path}', separator: '/' } },
    ],
  },
} satisfies Contribution;
