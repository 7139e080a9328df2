import type { Action } from '../../core/slurm/control/model';
import { actionId, COMMON_ACTIONS } from '../../core/slurm/control/table';
import type { Contribution } from '../contribution';
import { CLUSTER_VIEW, commandOf, JOBS_VIEW } from './command-ids';
import { settings } from './settings';

const HAS_SLURM = 'isWorkspaceTrusted && !trellis.slurmMissing';
const IN_JOBS = `view == ${JOBS_VIEW}`;
const IN_CLUSTER = `view == ${CLUSTER_VIEW}`;
const IS_SCRIPT = `${HAS_SLURM} && trellis.isBatchScript`;
const HAS_SELECTION = 'editorHasSelection && !editorReadonly';
const NEVER = 'false';

/** Each command with its title, when the palette offers it, and its icon. */
const COMMANDS: readonly (readonly [name: string, title: string, when: string, icon?: string])[] = [
  ['refreshCluster', 'Refresh Jobs and Cluster', 'isWorkspaceTrusted', 'refresh'],
  ['showJobs', 'Show Jobs (squeue)', 'true'],
  ['showCluster', 'Show Nodes and Free GPUs (sinfo)', 'true'],
  ['showAllJobs', "Show Everyone's Jobs", `${HAS_SLURM} && !trellis.allJobs`, 'organization'],
  ['showMyJobs', 'Show Only My Jobs', `${HAS_SLURM} && trellis.allJobs`, 'person'],
  ['filterJobs', 'Filter Jobs…', HAS_SLURM, 'filter'],
  ['clearJobFilter', 'Clear Job Filter', 'trellis.jobsFiltered', 'filter-filled'],
  ['openJobOutput', "Open Job's Output", HAS_SLURM, 'output'],
  ['openJobErrors', "Open Job's Errors", HAS_SLURM],
  ['showJobUsage', 'Show What the Job Uses', NEVER, 'pulse'],
  ['showHistory', 'Show History as a Table', NEVER, 'table'],
  ['submitAgain', 'Submit Again', NEVER],
  ['estimateStart', 'When Would This Script Start?', NEVER],
  ['showPastJob', 'Show Job Details', NEVER],
  ['showPastScript', 'Show Batch Script', NEVER],
  ['copySlurmNames', 'Copy ID or Name', NEVER],
  ['slurmActions', 'Slurm Actions…', HAS_SLURM, 'tools'],
  ['submitScript', 'Submit This Script', IS_SCRIPT, 'play'],
  ['submitScriptAfter', 'Submit This Script After Another Job…', IS_SCRIPT],
  ['expandHostlist', 'Expand Selected Hostlist', HAS_SELECTION],
  ['compressHostlist', 'Compress Selected Host Names', HAS_SELECTION],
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
      ...COMMANDS.map(([name, title, , icon]) => declare(`trellis.${name}`, title, icon)),
      ...COMMON_ACTIONS.map((action) =>
        declare(commandOf(action), action.title + (action.fields ? '…' : ''), ICONS[actionId(action)]),
      ),
    ],
    menus: {
      commandPalette: [
        ...COMMANDS.map(([name, , when]) => ({ command: `trellis.${name}`, when })),
        ...COMMON_ACTIONS.map((action) => ({ command: commandOf(action), when: whenOffered(action) })),
      ],
      'view/title': [
        entry('filterJobs', `${IN_JOBS} && ${HAS_SLURM} && !trellis.jobsFiltered`, 'navigation@1'),
        entry('clearJobFilter', `${IN_JOBS} && trellis.jobsFiltered`, 'navigation@1'),
        entry('showAllJobs', `${IN_JOBS} && ${HAS_SLURM} && !trellis.allJobs`, 'navigation@2'),
        entry('showMyJobs', `${IN_JOBS} && ${HAS_SLURM} && trellis.allJobs`, 'navigation@2'),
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
