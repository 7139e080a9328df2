// What makes the lab's second kind of cluster a site with rules of its own.

export const SITE_SETTINGS = `JobSubmitPlugins=lua
PreemptType=preempt/partition_prio
PreemptMode=REQUEUE
KillWait=2
MaxJobCount=40
MinJobAge=10
PrivateData=jobs,usage,users,accounts
`;

/** Of gpu02's 8 cores and 8000 MB, jobs get 6 and 7000. */
export const SPECIALISED = 'CoreSpecCount=2 MemSpecLimit=1000';

export const SITE_PARTITIONS = `PartitionName=whole Nodes=cpu[01-02] OverSubscribe=EXCLUSIVE
PartitionName=scavenge Nodes=cpu01 PriorityTier=0
PartitionName=strict Nodes=cpu[01-02]
PartitionName=billed Nodes=cpu[01-02]
PartitionName=closed Nodes=cpu[01-02]
`;

/** Three partitions have a rule each: `strict` and `closed` refuse, and `billed` rewrites and warns. */
export const SUBMIT_FILTER = `function slurm_job_submit(job, partitions, uid)
  if job.partition == "strict" then
    if job.min_mem_per_cpu ~= nil or job.min_mem_per_node ~= nil then
      slurm.log_user("do not ask for memory here")
      return slurm.ERROR
    end
    if job.num_tasks == slurm.NO_VAL then
      slurm.log_user("say how many tasks you need")
      return slurm.ERROR
    end
  elseif job.partition == "closed" then
    slurm.log_user("your allocation has timed out: apply for a new one")
    return slurm.ERROR
  elseif job.partition == "billed" then
    job.time_limit = math.max(job.time_limit, 5)
    job.comment = "billed"
    slurm.log_user("this partition is billed at 10x")
  end
  return slurm.SUCCESS
end

function slurm_job_modify(request, job, partitions, uid)
  return slurm.SUCCESS
end
`;
