import type { Action } from '../../core/slurm/control/model';
import { actionId, COMMON_ACTIONS } from '../../core/slurm/control/table';
import type { Contribution } from '../contribution';
import { HAS_SLURM } from '../palette';
import { CLUSTER_VIEW, commandOf, JOBS_VIEW } from './command-ids';
import { settings } from './settings';

const IN_JOBS = `view == ${JOBS_VIEW}`;
const IN_CLUSTER = `view == ${CLUSTER_VIEW}`;
const IS_SCRIPT = `${HAS_SLURM} && trellis.isBatchScript`;
const HAS_SELECTION = 'editorHasSelection && !editorReadonly';

/** Each command with its title and its icon. */
const COMMANDS: readonly (readonly [name: string, title: string, icon?: string])[] = [
  ['refreshCluster', 'Refresh Jobs and Cluster', 'refresh'],
  ['showJobs', 'Show Jobs (squeue)'],
  ['showCluster', 'Show Nodes and Free GPUs (sinfo)'],
  ['showAllJobs', "Show Everyone's Jobs", 'organization'],
  ['showMyJobs', 'Show Only My Jobs', 'person'],
  ['filterJobs', 'Filter Jobs…', 'filter'],
  ['clearJobFilter', 'Clear Job Filter', 'filter-filled'],
  ['openJobOutput', "Open Job's Output Log", 'output'],
  ['openJobErrors', "Open Job's Errors"],
  ['showJobUsage', 'Show What the Job Uses', 'pulse'],
  ['showHistory', 'Show History as a Table', 'table'],
  ['submitAgain', 'Submit Again'],
  ['estimateStart', 'When Would This Script Start?'],
  ['showPastJob', 'Show Job Details'],
  ['showPastScript', 'Show Batch Script'],
  ['copySlurmNames', 'Copy ID or Name'],
  ['slurmActions', 'Slurm Actions…', 'tools'],
  ['submitScript', 'Submit Batch Script (sbatch)', 'play'],
  ['submitScriptAfter', 'Submit After Another Job…'],
  ['expandHostlist', 'Expand Selected Hostlist'],
  ['compressHostlist', 'Compress Selected Host Names'],
];

const ICONS: Readonly<Record<string, string>> = { jobCancel: 'close', jobRelease: 'debug-continue' };

export default {
  settings,
  contributes: {
    views: {
      trellis: [
        { id: JOBS_VIEW, name: 'Jobs', icon: '$(list-unordered)', initialSize: 1 },
        { id: CLUSTER_VIEW, name: 'Cluster', icon: '$(server)', initialSize: 1 },
      ],
    },
    viewsWelcome: [...welcomes(JOBS_VIEW, 'your jobs'), ...welcomes(CLUSTER_VIEW, 'its nodes and free GPUs')],
    commands: [
      ...COMMANDS.map(([name, title, icon]) => declare(`trellis.${name}`, title, icon)),
      ...COMMON_ACTIONS.map((action) => declare(commandOf(action), titleOf(action), ICONS[actionId(action)])),
    ],
    menus: {
      'view/title': [
        entry('filterJobs', `${IN_JOBS} && ${HAS_SLURM} && !trellis.jobsFiltered`, 'navigation@1'),
        entry('clearJobFilter', `${IN_JOBS} && trellis.jobsFiltered`, 'navigation@1'),
        entry('showAllJobs', `${IN_JOBS} && ${HAS_SLURM} && !trellis.allJobs`, 'navigation@2'),
        entry('showMyJobs', `${IN_JOBS} && ${HAS_SLURM} && trellis.allJobs`, 'navigation@2'),
        entry('slurmActions', `(${IN_JOBS} || ${IN_CLUSTER}) && ${HAS_SLURM}`, '0_actions'),
        entry('refreshCluster', `(${IN_JOBS} || ${IN_CLUSTER}) && isWorkspaceTrusted`, 'navigation@9'),
        ...COMMON_ACTIONS.filter((action) => action.entity === 'controller' || action.creates).map(
          (action, place) =>
            entry(actionId(action), `${IN_CLUSTER} && ${whenOffered(action)}`, `${groupOf(action)}@${place}`),
        ),
      ],
      'view/item/context': [
        itemEntry('jobRelease', 'inline@1'),
        itemEntry('jobCancel', 'inline@2'),
        itemEntry('openJobOutput', '0_open@1'),
        itemEntry('openJobErrors', '0_open@2'),
        itemEntry('showHistory', 'inline@1'),
        itemEntry('showHistory', '1_show@0'),
        itemEntry('showJobUsage', '1_show@0'),
        itemEntry('submitAgain', '2_act@0'),
        itemEntry('showPastJob', '1_show@1'),
        itemEntry('showPastScript', '1_show@2'),
        itemEntry('copySlurmNames', '1_show@99'),
        ...COMMON_ACTIONS.filter((action) => action.entity !== 'controller').map((action, place) =>
          itemEntry(actionId(action), `${groupOf(action)}@${place}`),
        ),
      ],
      'editor/title': [entry('submitScript', IS_SCRIPT, 'navigation')],
      'editor/context': [
        entry('submitScript', IS_SCRIPT, 'trellis@1'),
        entry('submitScriptAfter', IS_SCRIPT, 'trellis@2'),
        entry('estimateStart', IS_SCRIPT, 'trellis@2'),
        ...['expandHostlist', 'compressHostlist'].map((name) =>
          entry(
            name,
            `${HAS_SELECTION} && (trellis.isBatchScript || editorLangId =~ /^(slurm|gres)-conf$/)`,
            'trellis@3',
          ),
        ),
      ],
    },
  },
} satisfies Contribution;

/** People look for it in the palette by Slurm's own word. */
function titleOf(action: Action): string {
  return actionId(action) === 'jobCancel'
    ? `${action.title} (scancel)`
    : action.title + (action.fields ? '…' : '');
}

function declare(command: string, title: string, icon?: string) {
  return { command, title, category: 'Trellis', ...(icon && { icon: `$(${icon})` }) };
}

function entry(name: string, when: string, group: string) {
  return { command: `trellis.${name}`, when, group };
}

/** A row's context value lists the commands that apply to it. */
function itemEntry(name: string, group: string) {
  return entry(name, `(${IN_JOBS} || ${IN_CLUSTER}) && viewItem =~ /\\b${name}\\b/`, group);
}

/** What takes special rights, or is gone from some release, appears once the cluster has been read. */
function whenOffered(action: Action): string {
  const isForAll = ['anyone', 'owner'].includes(action.privilege) && !action.removedIn;
  return isForAll ? HAS_SLURM : `trellis.slurmActions =~ /\\b${actionId(action)}\\b/`;
}

function groupOf({ shows, danger, fields, creates }: Action): string {
  if (shows) return '1_show';
  if (danger) return '4_danger';
  return fields && !creates ? '3_change' : '2_act';
}

function welcomes(view: string, what: string) {
  return [
    {
      view,
      when: '!isWorkspaceTrusted',
      contents: `Trellis asks Slurm nothing in an untrusted workspace.\n[Manage Workspace Trust](command:workbench.trust.manage)`,
    },
    {
      view,
      when: 'isWorkspaceTrusted && trellis.slurmMissing',
      contents: `This machine has no Slurm cluster. Connect to one over SSH to see ${what}.\n[Add Cluster](command:trellis.addCluster)`,
    },
    { view, when: HAS_SLURM, contents: 'Asking Slurm…' },
  ];
}
