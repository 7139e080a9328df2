import type { Contribution } from '../contribution';

export default {
  contributes: { commands: [{ command: 'trellis.diagnose', title: 'Diagnose', category: 'Trellis' }] },
} satisfies Contribution;
