import type { Contribution } from '../contribution';

export default {
  contributes: {
    views: { trellis: [{ id: 'trellis.experiments', name: 'Experiments', icon: '$(beaker)' }] },
  },
} satisfies Contribution;
