import type { Contribution } from './contribution';

export default {
  contributes: {
    viewsContainers: { activitybar: [{ id: 'trellis', title: 'Trellis', icon: 'media/trellis.svg' }] },
  },
} satisfies Contribution;
