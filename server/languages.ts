import { gourdOnCluster } from './cluster/gourd';
import type { Language } from './language';
import { sbatchLanguage } from './sbatch/language';
import { SLURM_LANGUAGES } from './slurm-conf/languages';

/** Every language that the server and `trellis check` know. */
export const LANGUAGES: readonly Language[] = [gourdOnCluster, ...SLURM_LANGUAGES, sbatchLanguage];
