// The lab cluster's configuration files.
import { SITE_PARTITIONS, SITE_SETTINGS, SPECIALISED } from './site';

export const LAB_USER = 'labuser';
export const NODES = ['cpu01', 'cpu02', 'gpu01', 'gpu02'] as const;

/** Each daemon's distance from the cluster's first port. */
export const PORT_OFFSETS = {
  slurmctld: 0,
  cpu01: 1,
  cpu02: 2,
  gpu01: 3,
  gpu02: 4,
  slurmdbd: 5,
  mariadb: 6,
  sshd: 7,
  lab2: 8,
  far01: 9,
};

/** All that is needed to find a running cluster again. */
export interface ClusterAddress {
  readonly folder: string;
  readonly firstPort: number;
  /** Slurm 24.11 with the rules of `site.ts`, and a second cluster, `lab2`, behind the same login. */
  readonly isSite?: boolean;
}

export function portOf({ firstPort }: ClusterAddress, daemon: keyof typeof PORT_OFFSETS): number {
  return firstPort + PORT_OFFSETS[daemon];
}

export function slurmConf(address: ClusterAddress): string {
  const { isSite } = address;
  return `${commonSettings(address, 'lab', 'slurmctld')}${isSite ? SITE_SETTINGS : ''}
GresTypes=gpu,shard,bandwidth
NodeName=DEFAULT Sockets=2 CoresPerSocket=4 ThreadsPerCore=1 RealMemory=8000
${node(address, 'cpu01')} Gres=bandwidth:lustre:4G
${node(address, 'cpu02')}
${node(address, 'gpu01')} Gres=gpu:a100:4
${node(address, 'gpu02')} Gres=gpu:v100:2,shard:8${isSite ? ` ${SPECIALISED}` : ''}
PartitionName=compute Nodes=cpu[01-02] Default=YES MaxTime=1-00:00:00 State=UP
PartitionName=gpu Nodes=gpu[01-02] MaxTime=04:00:00 State=UP
${isSite ? SITE_PARTITIONS : ''}`;
}

/** The site's other cluster, which has one node. */
export function secondConf(address: ClusterAddress): string {
  return `${commonSettings(address, 'lab2', 'lab2')}
${node(address, 'far01')} CPUs=4 RealMemory=4000
PartitionName=far Nodes=far01 Default=YES MaxTime=02:00:00 State=UP
`;
}

function node(address: ClusterAddress, name: keyof typeof PORT_OFFSETS): string {
  return `NodeName=${name} NodeHostname=localhost Port=${portOf(address, name)}`;
}

function commonSettings(address: ClusterAddress, name: string, controller: 'slurmctld' | 'lab2'): string {
  const { folder } = address;
  return `ClusterName=${name}
SlurmUser=root
SlurmctldHost=localhost
SlurmctldPort=${portOf(address, controller)}
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
AuthInfo=socket=${folder}/run/munge.sock

StateSaveLocation=${folder}/state/${name}
SlurmdSpoolDir=${folder}/spool/%n
SlurmctldPidFile=${folder}/run/${controller}.pid
SlurmdPidFile=${folder}/run/%n.pid
SlurmctldLogFile=${folder}/log/${controller}.log
SlurmdLogFile=${folder}/log/%n.log

# Every node is this machine: no cgroups, no mail, and hardware that is taken on trust.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MailProg=/bin/true
SlurmdParameters=config_overrides
ReturnToService=2

SelectType=select/cons_tres
SelectTypeParameters=CR_Core_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
DefMemPerCPU=100
MaxArraySize=1001

AccountingStorageType=accounting_storage/slurmdbd
AccountingStorageHost=localhost
AccountingStoragePort=${portOf(address, 'slurmdbd')}
AccountingStoragePass=${folder}/run/munge.sock
AccountingStorageEnforce=associations,limits,qos
AccountingStorageTRES=gres/gpu
JobAcctGatherType=jobacct_gather/linux
`;
}

export function gresConf({ folder }: ClusterAddress): string {
  return `NodeName=cpu01 Name=bandwidth Type=lustre Count=4G Flags=CountOnly
NodeName=gpu01 Name=gpu Type=a100 File=${folder}/dev/gpu[0-1] Cores=0-3
NodeName=gpu01 Name=gpu Type=a100 File=${folder}/dev/gpu[2-3] Cores=4-7
NodeName=gpu02 Name=gpu Type=v100 File=${folder}/dev/gpu[0-1]
NodeName=gpu02 Name=shard Count=8
`;
}

export function slurmdbdConf(address: ClusterAddress, password: string): string {
  const { folder } = address;
  return `SlurmUser=root
DbdHost=localhost
DbdPort=${portOf(address, 'slurmdbd')}
CommunicationParameters=NoInAddrAny
AuthInfo=socket=${folder}/run/munge.sock
PidFile=${folder}/run/slurmdbd.pid
LogFile=${folder}/log/slurmdbd.log
StorageType=accounting_storage/mysql
StorageHost=127.0.0.1
StoragePort=${portOf(address, 'mariadb')}
StorageUser=slurm
StoragePass=${password}
`;
}

export function sshdConfig(address: ClusterAddress): string {
  const { folder } = address;
  return `ListenAddress 127.0.0.1:${portOf(address, 'sshd')}
HostKey ${folder}/host_key
PidFile ${folder}/run/sshd.pid
AuthorizedKeysFile ${folder}/user_key.pub
AllowUsers ${LAB_USER}
PasswordAuthentication no
StrictModes no
SetEnv SLURM_CONF=${folder}/slurm.conf
Subsystem sftp internal-sftp
`;
}

export function sshConfig(address: ClusterAddress): string {
  return `Host lab
  HostName 127.0.0.1
  Port ${portOf(address, 'sshd')}
  User ${LAB_USER}
  IdentityFile ${address.folder}/user_key
  IdentitiesOnly yes
  IdentityAgent none
  GlobalKnownHostsFile /dev/null
  UserKnownHostsFile ${address.folder}/known_hosts
`;
}
