// The commands that the palette offers, and when. All others are in menus, lenses and Slurm Actions.

/** Until the workspace has been searched, it may have one. */
const HAS_CONFIG = 'trellis.hasConfig || editorLangId == gourd || !trellis.hasSearched';
const HAS_EXPERIMENTS = 'trellis.hasExperiments';
export const HAS_SLURM = 'isWorkspaceTrusted && !trellis.slurmMissing';

/** With the three that VS Code adds to focus the views, there must be no more than 25. */
export const PALETTE: Readonly<Record<string, string>> = {
  'trellis.newExperiment': 'true',
  'trellis.previewExperiment': HAS_CONFIG,
  'trellis.runLocally': HAS_CONFIG,
  'trellis.runOnSlurm': HAS_CONFIG,
  'trellis.updateExperiment': HAS_EXPERIMENTS,
  'trellis.rerun': HAS_EXPERIMENTS,
  'trellis.cancelRuns': HAS_EXPERIMENTS,
  'trellis.showResults': HAS_EXPERIMENTS,
  'trellis.openRunOutput': HAS_EXPERIMENTS,
  'trellis.showJobs': 'true',
  'trellis.showCluster': 'true',
  'trellis.showClusterMap': 'true',
  'trellis.refreshCluster': 'isWorkspaceTrusted',
  'trellis.submitScript': HAS_SLURM,
  'trellis.jobCancel': HAS_SLURM,
  'trellis.openJobOutput': HAS_SLURM,
  'trellis.openTerminal': HAS_SLURM,
  'trellis.slurmActions': HAS_SLURM,
  'trellis.addCluster': 'true',
  'trellis.switchCluster': 'trellis.hasClusters || trellis.hasPasswords',
  'trellis.diagnose': 'true',
  'trellis.openWalkthrough': 'true',
};
