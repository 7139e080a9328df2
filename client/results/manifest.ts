import type { Contribution } from '../contribution';

export const VIEW_TYPE = 'trellis.results';

export default {
  activationEvents: [`onWebviewPanel:${VIEW_TYPE}`],
  contributes: {
    commands: [
      { command: 'trellis.showResults', title: 'Show Results', category: 'Trellis', icon: '$(graph-line)' },
    ],
  },
} satisfies Contribution;
