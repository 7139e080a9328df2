import type { Contribution } from '../contribution';

const common = { category: 'Trellis', icon: '$(debug-alt)' };
const ON_RUN = 'isWorkspaceTrusted && view == trellis.experiments && viewItem =~ /^run\\b/';
/** The editor lets breakpoints be set only in languages that some extension names. */
const LANGUAGES = ['python', 'c', 'cpp', 'cuda-cpp', 'rust', 'FortranFreeForm', 'FortranFixedForm'];

export default {
  activationEvents: ['onDebugResolve:trellis'],
  contributes: {
    commands: [
      { command: 'trellis.debugRun', title: 'Debug This Run', ...common },
      { command: 'trellis.debugRunHere', title: 'Debug This Run on This Machine', ...common },
    ],
    menus: {
      'view/item/context': [
        { command: 'trellis.debugRun', when: ON_RUN, group: '1_open@6' },
        {
          command: 'trellis.debugRunHere',
          when: `${ON_RUN} && viewItem =~ /\\b(remote|submitted)\\b/`,
          group: '1_open@7',
        },
      ],
    },
    breakpoints: LANGUAGES.map((language) => ({ language })),
    debuggers: [
      {
        type: 'trellis',
        label: 'Trellis',
        configurationAttributes: {
          launch: {
            required: ['experiment', 'run'],
            properties: {
              experiment: {
                type: 'object',
                description: 'The absolute experiments_folder, and the number of an experiment in it.',
                required: ['folder', 'number'],
                properties: { folder: { type: 'string' }, number: { type: 'integer' } },
              },
              run: { type: 'integer', description: "The run's id." },
              here: { type: 'boolean', description: 'Debug on this machine, wherever the experiment ran.' },
              justMyCode: { type: 'boolean', description: "False also steps into Python's libraries." },
              stopOnEntry: { type: 'boolean', description: 'Stop at the first line.' },
            },
          },
        },
      },
    ],
  },
} satisfies Contribution;
