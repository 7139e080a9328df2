import { gourdLanguage } from './gourd/language';
import type { Language } from './language';
import { gresConf, slurmConf, slurmdbdConf } from './slurm-conf/languages';

/** Every language that the server and `trellis check` know. */
export const LANGUAGES: readonly Language[] = [gourdLanguage, gresConf, slurmdbdConf, slurmConf];
