/** The keys that were removed by 21.08, the oldest release whose keys are listed, under the release that did it. */
const REMOVED = {
  '15.08': 'DynAllocPort',
  '17.11': 'SlurmdPlugstack',
  '20.02': 'FastSchedule',
  '20.11': 'AccountingStorageLoc ChosLoc Layouts MsgAggregationParams SallocDefaultCommand',
  '21.08': `AccountingStoreJobComment CacheGroups CheckpointType DefaultStorageHost DefaultStorageLoc DefaultStoragePass
    DefaultStoragePort DefaultStorageType DefaultStorageUser JobCheckpointDir MemLimitEnforce SchedulerPort
    SchedulerRootFilter`,
};

const BY_ID = new Map(
  Object.entries(REMOVED).flatMap(([release, names]) =>
    names.split(/\s+/).map((name) => [name.toLowerCase(), release] as const),
  ),
);

/** The release that removed an old key of slurm.conf, which is given in lower case. */
export function removalOf(id: string): string | undefined {
  return BY_ID.get(id);
}
