// What Slurm Actions offers besides the actions of scontrol and scancel.
import * as vscode from 'vscode';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import type { ClusterMonitor } from '../monitor';
import type { Option } from './pickers';
import { switchSlurmCluster } from './switch';

export function otherActions(monitor: ClusterMonitor, { info }: ClusterSnapshot): Option<() => unknown>[] {
  const command = (name: string, label: string, description?: string) => ({
    label,
    description,
    value: () => vscode.commands.executeCommand(`trellis.${name}`),
  });
  const hasSelection = vscode.window.activeTextEditor?.selection.isEmpty === false;
  return [
    command('openTerminal', 'Open Terminal on Cluster…', 'ssh, srun --pty'),
    command('submitScriptAfter', 'Submit a Script After Another Job…', 'sbatch --dependency'),
    command('estimateStart', 'When Would This Script Start?', 'sbatch --test-only'),
    command('openJobErrors', "Open Job's Errors"),
    command('showJobUsage', 'Show What a Job Uses', 'sstat, nvidia-smi'),
    command('showAllJobs', "Show Everyone's Jobs", 'squeue'),
    command('filterJobs', 'Filter Jobs…'),
    command('openClusterConfig', "Open Cluster's Configuration Files…", 'slurm.conf'),
    ...(info.hasAccounting
      ? [
          command('showHistory', 'Show History as a Table', 'sacct, seff'),
          { label: 'Switch to Another Cluster of This Login…', value: () => switchSlurmCluster(monitor) },
        ]
      : []),
    ...(hasSelection
      ? [
          command('expandHostlist', 'Expand Selected Hostlist'),
          command('compressHostlist', 'Compress Selected Host Names'),
        ]
      : []),
  ];
}
