import { boolean, list, matching, path, text } from '../values/common';
import { integer, megabytes } from '../values/numbers';
import { oneOf } from '../values/words';
import { keyTable, type Format } from './table';

const percent = {
  ...matching(
    'a percentage, written without %',
    /^([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|unlimited|infinite|)$/i,
    'fatal',
  ),
  isParsedFirst: true,
};
const plugins = oneOf(
  {
    autodetect: 'Whichever version the node has mounted.',
    'cgroup/v2>=22.05': 'The unified hierarchy.',
    'cgroup/v1': 'The older hierarchies, one for each controller.',
    'disabled>=24.05': 'No cgroups. Then no plugin in slurm.conf may use them.',
  },
  { unknown: 'fatal', keepsCase: true },
);
const no = { default: 'no' };
const kernelMemory = { until: '23.02' } as const;

export const CGROUP_CONF: Format = {
  fileName: 'cgroup.conf',
  daemon: 'slurmd',
  keys: keyTable({
    CgroupPlugin: [plugins, 'Which version of cgroups to use.', { default: 'autodetect' }],
    ConstrainCores: [boolean, 'A job can run only on the cores that it was given.', no],
    ConstrainDevices: [
      boolean,
      "A job can open only those of gres.conf's devices, such as GPUs, that it was given.",
      no,
    ],
    ConstrainRAMSpace: [
      boolean,
      'A job can hold only the memory that it was given, times `AllowedRAMSpace`.',
      no,
    ],
    ConstrainSwapSpace: [
      boolean,
      "A job's memory and swap together are limited; see `AllowedSwapSpace`.",
      no,
    ],
    AllowedRAMSpace: [percent, "A job's memory limit, in percent of what it was given.", { default: '100' }],
    AllowedSwapSpace: [
      percent,
      'The swap that a job may use on top, in percent of its memory.',
      { default: '0' },
    ],
    MaxRAMPercent: [
      percent,
      "The highest memory limit of any job, in percent of the node's memory.",
      { default: '100' },
    ],
    MaxSwapPercent: [
      percent,
      "The most swap for any job, in percent of the node's memory.",
      { default: '100' },
    ],
    MinRAMSpace: [
      megabytes,
      'The lowest memory limit that is set, so that a tiny job can still start.',
      { default: '30' },
    ],
    MemorySwappiness: [
      integer(64, undefined, { max: 100, outcome: 'logged' }),
      "How readily the kernel swaps a job's pages out, from 0 to 100. Only for cgroup/v1.",
    ],
    CgroupMountpoint: [path, 'Where the cgroup file system is mounted.', { default: '/sys/fs/cgroup' }],
    CgroupSlice: [text, "The systemd slice that holds jobs' steps.", { since: '25.11' }],
    CgroupJobIdPaths: [boolean, "Name a job's cgroup by its job id.", { since: '26.05', ...no }],
    EnableControllers: [
      boolean,
      'Switch the controllers on from the root of the tree down, where systemd has not, as in a container.',
      { since: '23.02', ...no },
    ],
    EnableExtraControllers: [
      list,
      'Further controllers to switch on for jobs, such as `io` or `pids`.',
      { since: '25.05' },
    ],
    IgnoreSystemd: [
      boolean,
      "Make Slurm's cgroups directly, without asking systemd.",
      { since: '22.05', ...no },
    ],
    IgnoreSystemdOnFailure: [
      boolean,
      "Make Slurm's cgroups directly if systemd does not answer.",
      { since: '22.05', ...no },
    ],
    SystemdTimeout: [
      integer(64, 'milliseconds'),
      'How long slurmd waits for systemd to make its scope.',
      { since: '24.05' },
    ],
    SignalChildrenProcesses: [
      boolean,
      "Signals to a step also reach its tasks' children.",
      { since: '23.11', ...no },
    ],
    MemoryLimitEnforcement: [
      boolean,
      'Slurm accepts this key and does nothing with it.',
      { aliasOf: 'ConstrainRAMSpace' },
    ],
    MemoryLimitThreshold: [
      percent,
      'Slurm accepts this key and does nothing with it.',
      { aliasOf: 'AllowedRAMSpace' },
    ],
    AllowedDevicesFile: [path, 'Listed the devices that all jobs may open.', { defunct: { since: '22.05' } }],
    CgroupAutomount: [
      boolean,
      'Mount the cgroup/v1 controllers that are missing.',
      { defunct: { since: '23.11' } },
    ],
    CgroupReleaseAgentDir: [
      path,
      'Held the programs that removed empty cgroups.',
      { until: '25.05', defunct: { since: '22.05', isFatal: () => true } },
    ],
    TaskAffinity: [
      boolean,
      'Bound tasks to cores. `task/affinity` in `TaskPlugin` does that.',
      { until: '21.08' },
    ],
    ConstrainKmemSpace: [boolean, "Limit a job's kernel memory.", kernelMemory],
    AllowedKmemSpace: [percent, "A job's kernel memory limit, in bytes.", kernelMemory],
    MaxKmemPercent: [
      percent,
      "The highest kernel memory limit, in percent of the job's memory.",
      kernelMemory,
    ],
    MinKmemSpace: [megabytes, 'The lowest kernel memory limit that is set.', kernelMemory],
    RootOwnedCgroups: [
      boolean,
      "Jobs' cgroups belong to root, not to their users.",
      { since: '23.02', until: '23.02' },
    ],
  }),
};
