import { describe, it } from 'vitest';
import { checkMarked, slurmConf } from './marked';

const CONS_TRES = 'SelectType=select/cons_tres\n';

describe('settings', () => {
  it.each([
    `${CONS_TRES}SelectTypeParameters=cr_core_memory,CR_LLN`,
    'SlurmctldHost=backup(10.0.0.2)\nSlurmctldPort=6817-6820',
    'PreemptType=preempt/qos\nPreemptMode=suspend,gang',
    'TaskPlugin=affinity,task/cgroup\nJobSubmitPlugins=lua',
    'SchedulerParameters=bf_continue,bf_interval=-1,a_site_option',
    'PriorityFlags=FAIR_TREE\nJobAcctGatherParams=NoShare',
    'SlurmUser=slurm\nStateSaveLocation=/state',
    'Licenses=a:2,b\nPropagateResourceLimitsExcept=MEMLOCK',
  ])('accepts %j', (lines) => checkMarked('slurm.conf', slurmConf(lines)));

  it.each([
    ['DefMemPerCPU=«4G»', 'error slurm/invalid-value', 'DefMemPerCPU=4096'],
    ['SchedulerType=«backfill»', 'error slurm/invalid-value', 'SchedulerType=sched/backfill'],
    ['DebugFlags=Gres,«Bakfill»', 'error slurm/invalid-value', 'DebugFlags=Gres,Backfill'],
    ['SchedulerParameters=«bf_windw»=60', 'warning slurm/doubtful-value', 'SchedulerParameters=bf_window=60'],
    ['SchedulerParameters=«bf_window=0»', 'warning slurm/invalid-value'],
    ['SchedulerParameters=«bf_max_job_part=500»', 'warning slurm/invalid-value below bf_max_job_test'],
    ['SchedulerParameters=bf_max_job_assoc=5,«bf_max_job_user=5»', 'warning slurm/invalid-value ignored'],
    ['CommunicationParameters=«keepalivetime=-1»', 'warning slurm/invalid-value from 0'],
    ['MessageTimeout=«UNLIMITED»', 'warning slurm/invalid-value'],
    ['ResumeProgram=«resume.sh»', 'warning slurm/doubtful-value full path'],
    ['«SlurmUser=slurm»', 'warning slurm/missing-key StateSaveLocation'],
    ['«SlurmctldHost=backup:6817»', 'warning slurm/doubtful-value no port'],
    ['PriorityWeightTRES=«CPU=x»', 'warning slurm/invalid-value Only priority/multifactor'],
    ['PriorityType=priority/multifactor\nPriorityWeightTRES=«CPU=x»', 'error slurm/invalid-value'],
    ['PriorityMaxAge=«7days»', 'error slurm/invalid-value', 'PriorityMaxAge=7-00:00:00'],
    ['AuthType=«auth/none»', 'warning slurm/no-authentication', 'AuthType=auth/munge'],
    ['«SbcastParameters»=x', 'warning slurm/defunct-key', 'BcastParameters=x'],
    ['KeepAliveTime=«soon»', 'error slurm/invalid-value'],
    ['«RoutePlugin=route/topology»', 'error slurm/conflict topology/tree'],
    ['PriorityType=priority/multifactor\n«PriorityWeightFairshare=5»', 'warning slurm/conflict slurmdbd'],
    ['«FastSchedule»=2', 'error slurm/defunct-key'],
    ['«DbdHost»=x', 'error slurm/unknown-key a key of slurmdbd.conf'],
    ['«RealMemory»=1', 'error slurm/misplaced-key NodeName'],
    ['«SelectTypeParameters=CR_Core»', 'error slurm/conflict select/cons_tres'],
    [`${CONS_TRES}«SelectTypeParameters=CR_Memory»`, 'error slurm/conflict needs a unit'],
    ['GresTypes=gpu,«shard»', 'error slurm/conflict select/cons_tres'],
    ['«PreemptMode=REQUEUE»', 'error slurm/conflict PreemptType'],
    ['«PriorityDecayHalfLife=0»', 'error slurm/conflict'],
    ['«AccountingStorageTRES=gres/gpu»', 'error slurm/conflict slurmdbd'],
    ['«ControlMachine=old»', 'warning slurm/conflict'],
    ['«SuspendTime=600»', 'warning slurm/conflict SuspendProgram and ResumeProgram'],
    ['DefMemPerCPU=1\n«DefMemPerNode»=2', 'warning slurm/conflict'],
  ])('%j', (lines, problem, fixed?: string) =>
    checkMarked('slurm.conf', slurmConf(lines), { problems: [problem], fixed: fixed && slurmConf(fixed) }),
  );

  it('marks both settings of a clash, and mends the select plugin', () =>
    checkMarked('slurm.conf', slurmConf('GresTypes=gpu,«mps»\n«SelectType=select/linear»'), {
      problems: ['error slurm/conflict', 'error slurm/conflict'],
      fixed: slurmConf('GresTypes=gpu,mps\nSelectType=select/cons_tres'),
    }));

  it('only warns of a replaced value, unless the parser itself refuses it', () => {
    const replaced = 'warning slurm/duplicate-key';
    checkMarked('slurm.conf', slurmConf('SlurmdDebug=«loud»\n«SlurmdDebug»=info'), {
      problems: ['warning slurm/invalid-value replaces it', replaced],
    });
    checkMarked('slurm.conf', slurmConf('UsePAM=«on»\n«UsePAM»=yes'), {
      problems: ['error slurm/invalid-value', replaced],
    });
  });

  it('needs a name, a controller, nodes and a partition', () =>
    checkMarked('slurm.conf', '«ClusterName»=oak\nNodeName=n1\nPartitionName=p Default=yes', {
      problems: ['error slurm/missing-key SlurmctldHost'],
    }));
});

describe('releases', () => {
  it.each([
    ['«MaxBatchRequeue»=3', '23.02', '22.05', 'error slurm/wrong-release 23.02 or later'],
    ['«SlurmctldPlugstack»=nonstop', '22.05', '23.02', 'error slurm/wrong-release removed in Slurm 23.02'],
    ['«CoreSpecPlugin»=x', '23.11', '24.05', 'warning slurm/defunct-key'],
    ['Prolog=/a\n«Prolog»=/b', '24.05', '23.11', 'warning slurm/duplicate-key'],
    ['DebugFlags=«ConMgr»', '24.11', '24.05', 'error slurm/invalid-value'],
    ['SelectType=«select/cons_res»', '23.02', '23.11', 'error slurm/invalid-value'],
    ['«SelectTypeParameters=CR_Core»', '23.11', '23.02', 'error slurm/conflict'],
  ])('%j passes in %s but not in %s', (lines, good, bad, problem) => {
    checkMarked('slurm.conf', slurmConf(lines.replace(/[«»]/g, '')), { release: good });
    checkMarked('slurm.conf', slurmConf(lines), { release: bad, problems: [problem] });
  });

  it.each([
    ['SlurmctldParameters=«enable_stepmgr»', '24.05', 'error slurm/conflict Contain'],
    ['TaskPluginParam=«OOMKillStep»', '24.11', 'error slurm/conflict task/cgroup'],
    ['«UnkillableStepTimeout=30»', '24.05', 'warning slurm/conflict five times'],
    ['CommunicationParameters=«NoAddrCache»', '23.11', 'warning slurm/defunct-key removed in Slurm 23.11'],
    ['NodeSet=«n1» Nodes=n2', '24.11', 'error slurm/nodeset'],
    ['SelectTypeParameters=CR_Core,«CR_Bogus»', '26.05', 'error slurm/invalid-value'],
    ['«PriorityDecayHalfLife=0»', '26.05', 'error slurm/conflict'],
    ['SchedulerParameters=«max_job_bf»=5', '22.05', 'error slurm/conflict bf_max_job_test'],
    ['TopologyPlugin=«topology/flat»', '24.11', 'error slurm/invalid-value needs Slurm 25.05'],
    ['NodeName=«m[1-2]-ib»', '23.02', 'error slurm/invalid-value Before Slurm 23.11'],
  ])('%s is a fault in %s', (lines, release, problem) =>
    checkMarked('slurm.conf', slurmConf(lines), { release, problems: [problem] }),
  );

  it.each([
    ['UnkillableStepTimeout=30', '23.11'],
    ['NodeName=m[1-2]-ib', '23.11'],
    ['RoutePlugin=route/topology', '23.11'],
    ['MpiDefault=openmpi', '23.11'],
  ])('%s is fine in %s', (lines, release) => checkMarked('slurm.conf', slurmConf(lines), { release }));
});

describe('records', () => {
  it.each([
    'NodeName=DEFAULT Sockets=2 CoresPerSocket=4\nNodeName=default ThreadsPerCore=2\nNodeName=n1 CPUs=16',
    'NodeName=n[1-2] CPUs=8 ThreadsPerCore=2 NodeAddr=10.0.0.[1-2] Port=7001-7002 State=cloud',
    'PartitionName=p Nodes=s,n1\nNodeSet=s Feature=x\nNodeName=n1 Features=x',
  ])('accepts %j', (lines) => checkMarked('slurm.conf', slurmConf('', lines)));

  it.each([
    ['NodeName=n[1-4]\nNodeName=«n[3-9]»', 'error slurm/duplicate-node n[3-4]'],
    ['«NodeName=""»', 'error slurm/invalid-value needs a name'],
    ['NodeName=n1 CpuBind=cores,«threads»', 'warning slurm/invalid-value'],
    ['NodeName=DEFAULT State=«UP»\nNodeName=n1', 'error slurm/invalid-value'],
    ['NodeName=DEFAULT State=«UP»\nNodeName=n1 State=DRAINING', 'warning slurm/invalid-value No line takes'],
    ['NodeName=n1\nPartitionName=p TRESBillingWeights="CPU=1,« Mem»=2"', 'error slurm/invalid-value space'],
    ['NodeName=«n[4-1]»', 'error slurm/invalid-value backwards'],
    ['NodeName=n[1-3] NodeAddr=«a[1-2]»', 'error slurm/node-addresses'],
    ['NodeName=n1 «CPUs=8» Sockets=2', 'warning slurm/node-shape'],
    ['NodeName=DEFAULT CPUs=3\n«NodeName=n1» Sockets=2', 'warning slurm/node-shape'],
    ['NodeName=n1 RealMemory=9 «MemSpecLimit=9»', 'warning slurm/node-shape'],
    ['GresTypes=gpu\nNodeName=n1 Gres=gpu:1,«GPU»:2', 'warning slurm/node-gres Did you mean gpu?'],
    ['NodeName=n1\nPartitionName=p Nodes=«n[1-3]»', 'error slurm/undefined-node n[2-3]'],
    ['NodeName=n1\nPartitionName=DEFAULT Nodes=«n2»\nPartitionName=p', 'error slurm/undefined-node'],
    ['NodeName=n1\nNodeSet=s Nodes=«n2»', 'warning slurm/undefined-node'],
    ['NodeName=n1\nNodeSet=s Nodes=«n2»\nPartitionName=p Nodes=s', 'error slurm/undefined-node'],
    ['NodeName=n1\nDownNodes=«n2»', 'warning slurm/undefined-node'],
    ['NodeName=n1\nPartitionName=p\nPartitionName=«p»', 'error slurm/duplicate-partition'],
    ['NodeName=n1\nPartitionName=«p» Default=yes', 'info slurm/default-partition'],
    ['NodeName=n1\nPartitionName=p Alternate=«al»', 'warning slurm/undefined-partition'],
    ['NodeName=n1\nPartitionName=p TRESBillingWeights=CPU=1,«GRES/gpu»=2', 'error slurm/conflict'],
    ['NodeName=«r[0-9999]n[0-9999]»\nPartitionName=p Nodes=x', 'warning slurm/limit'],
  ])('%j', (lines, problem) => checkMarked('slurm.conf', slurmConf('', lines), { problems: [problem] }));

  it('offers a default partition', () =>
    checkMarked('slurm.conf', 'ClusterName=a\nSlurmctldHost=c\nNodeName=n\n«PartitionName=p» Nodes=n', {
      problems: ['warning slurm/default-partition'],
      fixed: 'ClusterName=a\nSlurmctldHost=c\nNodeName=n\nPartitionName=p Default=YES Nodes=n',
    }));
});
