import type { Contribution } from '../contribution';
import { VIEW_ID } from './names';
import { settings } from './settings';

const IS_CONFIG = 'resourceFilename =~ /(^|\\.)gourd\\.toml$/ || resourceLangId == gourd';
const HAS_EXPERIMENTS = 'trellis.hasExperiments';

/** Who works with batch scripts alone has the side bar for their jobs. */
const WANTS_VIEW = `!trellis.usesScripts || trellis.hasConfig || ${HAS_EXPERIMENTS} || !trellis.hasSearched`;

/** Each command's name, title and icon. */
const COMMANDS = [
  ['newExperiment', 'New Experiment…', 'add'],
  ['runLocally', 'Run Experiment Locally', 'play'],
  ['runOnSlurm', 'Run Experiment on Slurm', 'server-process'],
  ['previewExperiment', 'Preview Experiment', 'eye'],
  ['refreshExperiments', 'Refresh Experiments', 'refresh'],
  ['continueExperiment', 'Continue Experiment', 'debug-continue'],
  ['updateExperiment', 'Update Experiment', 'sync'],
  ['cancelRuns', 'Cancel Runs…', 'debug-stop'],
  ['rerun', 'Rerun…', 'debug-restart'],
  ['setLimits', 'Set Limits of Unscheduled Runs…', 'settings'],
  ['deleteExperiment', 'Delete Experiment…', 'trash'],
  ['showRunDetails', 'Show Run Details', 'info'],
  ['openRunOutput', "Open Run's Output Log", 'output'],
  ['openRunErrors', "Open Run's Errors (stderr)", 'warning'],
  ['openRunFailure', 'Show Why the Run Failed', 'error'],
  ['openRunFolder', "Show Run's Folder", 'folder-opened'],
  ['openRunScript', 'Open Batch Script', 'file-code'],
  ['openRunSlurmLog', "Open Slurm's Log", 'output'],
  ['openExperimentConfig', 'Open Experiment File', 'go-to-file'],
] as const;

/** Each entry's command, group, and the words that a row must have: see `contextOf` in tree/items.ts. */
const ROW_MENU = [
  ['showResults', 'inline@1', 'experiment'],
  ['updateExperiment', 'inline@2', 'experiment changed'],
  ['continueExperiment', 'inline@2', 'experiment unscheduled'],
  ['cancelRuns', 'inline@3', 'unfinished'],
  ['showRunDetails', 'inline@1', 'run'],
  ['showResults', '1_open@1', 'experiment'],
  ['openExperimentConfig', '1_open@2', 'experiment'],
  ['openRunOutput', '1_open@1', 'run started'],
  ['openRunErrors', '1_open@2', 'run started'],
  ['showRunDetails', '1_open@3', 'run'],
  ['openRunFolder', '1_open@6', 'run started'],
  ['openRunScript', '1_open@4', 'run submitted'],
  ['openRunSlurmLog', '1_open@5', 'run submitted started'],
  ['updateExperiment', '2_act@0', 'experiment'],
  ['continueExperiment', '2_act@1', 'experiment unscheduled'],
  ['rerun', '2_act@2', 'finished'],
  ['setLimits', '2_act@3', 'unscheduled'],
  ['cancelRuns', '2_act@4', 'unfinished'],
  ['deleteExperiment', '9_delete@1', 'experiment'],
] as const;

const LAUNCHERS = ['runLocally', 'runOnSlurm', 'previewExperiment'];

function entries(names: readonly string[], when: string, group: string) {
  return names.map((name, place) => ({ command: `trellis.${name}`, when, group: `${group}@${place + 1}` }));
}

function rowHas(words: string): string {
  return [`view == ${VIEW_ID}`, ...words.split(' ').map((word) => `viewItem =~ /\\b${word}\\b/`)].join(
    ' && ',
  );
}

export default {
  // For any wildcard here VS Code would walk the whole of every workspace that it opens. A project further down
  // is remembered, and its experiments are taken up again when one of its files is opened.
  activationEvents: ['workspaceContains:gourd.toml', 'onLanguage:python'],
  settings,
  contributes: {
    views: {
      trellis: [{ id: VIEW_ID, name: 'Experiments', icon: '$(beaker)', initialSize: 2, when: WANTS_VIEW }],
    },
    viewsWelcome: [
      {
        view: VIEW_ID,
        when: '!trellis.hasConfig',
        contents:
          'An experiment is a gourd.toml: programs, inputs, and the limits to run them under. Start from a template or an example.\n[New Experiment](command:trellis.newExperiment)\nNew here? [Take the tour](command:trellis.openWalkthrough).',
      },
      {
        view: VIEW_ID,
        when: '!trellis.hasConfig && trellis.searchWasCutShort',
        contents: 'This workspace is too large to search whole. If you have a gourd.toml, open it.',
      },
      {
        view: VIEW_ID,
        when: 'trellis.hasConfig && isWorkspaceTrusted',
        contents:
          'Nothing has been run yet.\n[Run Locally](command:trellis.runLocally)\n[Run on Slurm](command:trellis.runOnSlurm)\nOr [preview the runs](command:trellis.previewExperiment) first.',
      },
      {
        view: VIEW_ID,
        when: 'trellis.hasConfig && !isWorkspaceTrusted',
        contents:
          'Trellis runs nothing until you trust this workspace.\n[Manage Workspace Trust](command:workbench.trust.manage)',
      },
    ],
    commands: COMMANDS.map(([name, title, icon]) => ({
      command: `trellis.${name}`,
      title,
      category: 'Trellis',
      icon: `$(${icon})`,
    })),
    menus: {
      'editor/title': entries(LAUNCHERS, IS_CONFIG, 'navigation'),
      'explorer/context': entries(LAUNCHERS, IS_CONFIG, '2_trellis'),
      'view/title': [
        ...entries(['runLocally', 'runOnSlurm'], `view == ${VIEW_ID} && trellis.hasConfig`, 'navigation'),
        { command: 'trellis.newExperiment', when: `view == ${VIEW_ID}`, group: 'navigation@3' },
        { command: 'trellis.refreshExperiments', when: `view == ${VIEW_ID}`, group: 'navigation@4' },
      ],
      'view/item/context': ROW_MENU.map(([name, group, words]) => ({
        command: `trellis.${name}`,
        when: rowHas(words),
        group,
      })),
    },
  },
} satisfies Contribution;
