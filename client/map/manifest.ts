import type { Contribution } from '../contribution';

export const MAP_VIEW_TYPE = 'trellis.map';

export default {
  activationEvents: [`onWebviewPanel:${MAP_VIEW_TYPE}`],
  contributes: {
    commands: [
      {
        command: 'trellis.showClusterMap',
        title: 'Show Cluster Map',
        category: 'Trellis',
        icon: '$(map)',
        enablement: 'isWorkspaceTrusted',
      },
    ],
    menus: {
      'view/title': [
        { command: 'trellis.showClusterMap', when: 'view == trellis.cluster', group: 'navigation@1' },
      ],
    },
  },
} satisfies Contribution;
