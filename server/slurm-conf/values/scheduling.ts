import { eachMatching, matching } from './common';
import { checkRanges, type Ranges } from './numbers';
import { hasItem, itemsOf, type Fault, type Item, type Outcome } from './type';
import { listOf, oneOf, options, refined } from './words';

export const suspendTime = matching(
  'a number of seconds, or INFINITE',
  /^(-?\d+|infinite|unlimited|none)$/i,
  'silent',
);

export const tresWeights = eachMatching(
  'a weight, such as CPU=1.0 or Mem=0.25G',
  /^\s*[^=\s]+=[+-]?[\d.]*(e[+-]?\d+)?([kmgtp].*)?$/i,
  'fatal',
);

export const preemptMode = refined(
  listOf(
    {
      OFF: 'No preemption.',
      CANCEL: 'The preempted job is cancelled.',
      REQUEUE: 'The preempted job is requeued if it can be, else cancelled.',
      SUSPEND: 'The preempted job is paused in memory. It needs GANG.',
      GANG: 'Jobs that share resources take turns.',
      'WITHIN>=22.05': 'Jobs of one QOS may preempt each other.',
      'PRIORITY>=25.05': 'Only a job of higher priority may preempt.',
    },
    { unknown: 'fatal', also: /^(on|cluster)$/i },
  ),
  (value) => {
    const item = itemsOf(value).filter(({ text }) => !/^(gang|within|priority)$/i.test(text))[1];
    return (
      item && {
        outcome: 'fatal',
        item,
        message: 'Only one of OFF, CANCEL, REQUEUE and SUSPEND may be given.',
      }
    );
  },
);

export const selectParameters = refined(
  listOf(
    `CR_Core_Memory CR_Core CR_CPU_Memory CR_CPU CR_Socket_Memory CR_Socket CR_Memory CR_ONE_TASK_PER_CORE
    CR_CORE_DEFAULT_DIST_BLOCK CR_LLN CR_Pack_Nodes OTHER_CONS_RES<=23.02 OTHER_CONS_TRES<=23.11 CR_NO_DIST_TOPO_BLOCK>=26.05
    ENFORCE_BINDING_GRES>=23.11 LL_SHARED_GRES>=23.11 MULTIPLE_SHARING_GRES_PJ>=23.11 ONE_TASK_PER_SHARING_GRES>=23.11`,
    { unknown: 'fatal' },
  ),
  (value) => {
    if (hasItem(value, 'cr_one_task_per_core') && /\bCR_CPU/i.test(value))
      return { outcome: 'fatal', message: 'CR_ONE_TASK_PER_CORE needs CR_Core, not CR_CPU.' };
    const item = itemsOf(value).filter(({ text }) =>
      /^CR_((core|cpu|socket)(_memory)?|memory)$/i.test(text),
    )[1];
    return (
      item && {
        outcome: 'fatal',
        item,
        message: 'Only one unit may be given. For cores and memory, write CR_Core_Memory.',
      }
    );
  },
);

export const overSubscribe = refined(
  oneOf(
    {
      NO: 'Each resource goes to one job.',
      EXCLUSIVE: 'Jobs get whole nodes.',
      YES: 'Jobs that ask for it may share resources; `YES:N` sets how many.',
      FORCE: 'Jobs always may share resources; `FORCE:N` sets how many.',
    },
    { unknown: 'fatal', also: /^(yes|force)/i },
  ),
  (value) =>
    value.includes(':') && !(parseInt(value.slice(value.indexOf(':') + 1)) >= 1)
      ? { outcome: 'logged', message: 'The number after the colon must be at least 1.' }
      : undefined,
);

const BACKFILL_RANGES: Ranges = {
  bf_interval: [1, 10_800],
  bf_job_part_count_reserve: [0, 100_000],
  bf_max_job_array_resv: [0, 1000],
  bf_max_job_assoc: [0],
  bf_max_job_part: [0],
  bf_max_job_start: [0, 10_000],
  bf_max_job_test: [1, 1_000_000],
  bf_max_job_user: [0],
  bf_max_job_user_part: [0],
  bf_max_time: [1, 3600],
  bf_min_age_reserve: [0, 2_592_000],
  bf_min_prio_reserve: [0],
  bf_node_space_size: [2, 2_000_000],
  bf_resolution: [1, 3600],
  bf_window: [1, 43_200],
  bf_yield_interval: [1, 10_000_000],
  bf_yield_sleep: [1, 10_000_000],
  max_rpc_cnt: [0, 1000],
};
const DEFAULT_JOBS_TESTED = 500;

export const schedulerParameters = refined(
  options(`allow_zero_lic assoc_limit_continue assoc_limit_stop batch_sched_delay= bb_array_stage_cnt= bf_busy_nodes
    bf_continue bf_hetjob_immediate bf_hetjob_prio= bf_interval= bf_job_part_count_reserve= bf_licenses>=22.05
    bf_max_job_array_resv= bf_max_job_assoc= bf_max_job_part= bf_max_job_start= bf_max_job_test= bf_max_job_user=
    bf_max_job_user_part= bf_max_time= bf_min_age_reserve= bf_min_prio_reserve= bf_node_space_size=
    bf_one_resv_per_job bf_resolution= bf_running_job_reserve bf_window= bf_window_linear= bf_yield_interval=
    bf_yield_sleep= build_queue_timeout= correspond_after_task_cnt= default_queue_depth= defer delay_boot=
    disable_hetjob_steps disable_job_shrink enable_hetjob_steps enable_user_top Ignore_NUMA
    ignore_prefer_validation max_array_tasks= max_rpc_cnt= max_sched_time= max_script_size= max_switch_wait=
    no_backup_scheduling no_env_cache nohold_on_prolog_fail pack_serial_at_end partition_job_depth=
    preempt_reorder_count= preempt_strict_order preempt_youngest_first reduce_completing_frag
    requeue_setup_env_fail salloc_wait_nodes sbatch_wait_nodes sched_interval= sched_max_job_start=
    sched_min_interval= spec_cores_first step_retry_count= step_retry_time= whole_hetjob bf_topopt_enable>=24.11
    bf_yield_rpc_cnt=>=25.05 defer_batch>=23.02 enable_job_state_cache>=23.11<=25.11 extra_constraints>=23.11 ignore_constraint_validation>=24.11
    max_submit_line_size=>=23.11 requeue_delay=>=25.11 time_min_as_soft_limit>=23.11`),
  (value) => {
    // An interval of -1 turns backfilling off.
    const items = itemsOf(value).filter(({ text }) => text.toLowerCase() !== 'bf_interval=-1');
    return [...checkRanges(items, BACKFILL_RANGES), ...checkSchedulerOptions(items)];
  },
);

function checkSchedulerOptions(items: readonly Item[]): Fault[] {
  const options = new Map(items.map((item) => [item.text.toLowerCase().split('=')[0], item]));
  const amount = (name: string) => parseInt(options.get(name)?.text.split('=')[1] ?? '');
  const fault = (name: string, isWrong: boolean, outcome: Outcome, message: string): Fault[] => {
    const item = options.get(name);
    return item && isWrong ? [{ outcome, item, message: `${name} ${message}` }] : [];
  };
  const tested = options.has('bf_max_job_test') ? amount('bf_max_job_test') : DEFAULT_JOBS_TESTED;
  const isPriority = /=(min|avg|max)/i.test(options.get('bf_hetjob_prio')?.text ?? '');
  const areRivals = amount('bf_max_job_user') > 0 && amount('bf_max_job_assoc') > 0;
  return [
    ...fault(
      'max_submit_line_size',
      amount('max_submit_line_size') > 2 ** 21,
      'fatal',
      'cannot be above 2 MiB.',
    ),
    ...fault('max_script_size', amount('max_script_size') > 2 ** 29, 'fatal', 'cannot be above 512 MiB.'),
    ...fault(
      'bf_max_job_part',
      amount('bf_max_job_part') >= tested,
      'logged',
      `must be below bf_max_job_test, which is ${tested}.`,
    ),
    ...fault('bf_max_job_user', areRivals, 'logged', 'is ignored beside bf_max_job_assoc.'),
    ...fault('bf_hetjob_prio', !isPriority, 'logged', 'takes min, avg or max.'),
  ];
}
