import type { RunState } from '../../model';
import { CANCELLED_REASON } from '../../store/outcome';

/** Why an array task ended, for a run that it left without a result. */
export interface Ending {
  readonly state: RunState;
  readonly reason: string;
}

const TIMEOUT: Ending = { state: 'timeout', reason: 'Slurm ended it at its time limit.' };
const OUT_OF_MEMORY: Ending = {
  state: 'out-of-memory',
  reason: 'It used more memory than it had asked for.',
};
const NODE_FAILURE: Ending = { state: 'lost', reason: 'Its node failed.' };
const PREEMPTED: Ending = { state: 'cancelled', reason: 'Slurm preempted it for another job.' };
const CANCELLED: Ending = { state: 'cancelled', reason: CANCELLED_REASON };

/** Slurm keeps no record of a task that is cancelled while it waits among others. */
export const WITHDRAWN: Ending = { state: 'cancelled', reason: 'Its task left the queue before it began.' };

const BY_STATE: Readonly<Record<string, Ending>> = {
  TIMEOUT,
  OUT_OF_MEMORY,
  PREEMPTED,
  CANCELLED,
  NODE_FAIL: NODE_FAILURE,
  BOOT_FAIL: { state: 'lost', reason: 'Its node failed to boot.' },
  DEADLINE: { state: 'timeout', reason: 'It could not finish before its deadline.' },
};

/** What Slurm writes in a job's own output, which outlasts the queue and needs no accounting. */
const BY_LOG: readonly (readonly [RegExp, Ending])[] = [
  [/DUE TO TIME LIMIT/, TIMEOUT],
  [/DUE TO NODE FAILURE/, NODE_FAILURE],
  [/DUE TO PREEMPTION/, PREEMPTED],
  [/CANCELLED AT [^ ]+ (DUE to SIGNAL \w+ )?\*\*\*/, CANCELLED],
];

const MEMORY_IN_LOG = /oom[-_]kill|Exceeded job memory limit|exceeded (virtual )?memory limit/i;

/** Undefined when neither Slurm's state for the task nor its log says that Slurm ended it. */
export function slurmEnding(state: string | undefined, log: string): Ending | undefined {
  // Where memory is policed by polling, Slurm reports the kill as a failure or a cancellation.
  if (MEMORY_IN_LOG.test(log)) return OUT_OF_MEMORY;
  return BY_STATE[state ?? ''] ?? BY_LOG.find(([pattern]) => pattern.test(log))?.[1];
}

/** For a task that ended by itself and yet left no result. */
export function unexplainedEnding(state: string | undefined, lastWords: string): Ending {
  if (lastWords !== '')
    return { state: 'failed', reason: `Its job ended without a result, saying: ${lastWords}` };
  const how = state === undefined ? 'left the queue' : `ended as ${state}`;
  return {
    state: 'lost',
    reason: `Its job ${how} without a result. Check that the compute nodes can write to the output folders.`,
  };
}
