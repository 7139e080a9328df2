import type { GlobalOptions } from '../options';

/** The flags of the verbs in commands/experiment.ts. Durations are in seconds. */
export interface ExperimentOptions extends GlobalOptions {
  readonly sequential?: boolean;
  readonly enforceTimeLimit?: boolean;
  readonly detach?: boolean;
  readonly wait?: boolean;
  readonly force?: boolean;
  readonly yes?: boolean;
  readonly shared?: boolean;
  readonly outdated?: boolean;
  readonly upload?: readonly string[];
  /** Not a flag: how long a login and its work may take. */
  readonly patienceMs?: number;

  readonly follow?: boolean;
  readonly full?: boolean;
  readonly afterOut?: boolean;
  readonly afterRaw?: boolean;
  readonly pollSeconds?: number;
  readonly afterscriptTimeout?: number;

  readonly run?: number;
  readonly runs?: readonly number[];
  readonly program?: string;
  readonly all?: boolean;

  readonly timeLimit?: number;
  readonly cpus?: number;
  readonly memPerCpu?: number;
  readonly gres?: string;
  readonly exclude?: string;
  readonly raiseLimits?: boolean;
}
