import { gourdOnCluster } from './cluster/gourd';
import type { Language } from './language';
import { sbatchLanguage } from './sbatch/language';
import { gresConf, slurmConf, slurmdbdConf } from './slurm-conf/languages';

/** Every language that the server and `trellis check` know. */
export const LANGUAGES: readonly Language[] = [
  gourdOnCluster,
  gresConf,
  slurmdbdConf,
  slurmConf,
  sbatchLanguage,
];
