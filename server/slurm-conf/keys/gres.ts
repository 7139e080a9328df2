import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { quoted } from '../findings';
import { hostlist, text } from '../values/common';
import { gresCount } from '../values/numbers';
import { itemsOf, type Fault, type ValueType } from '../values/type';
import { listOf } from '../values/words';
import { keyTable, type Format, type KeyRows } from './table';

/** The most devices of one GRES that Slurm tracks on a node. */
export const MAX_DEVICES = 1024;

const modes = listOf(
  {
    nvml: "NVIDIA GPUs, MIG instances and NVLinks, through NVIDIA's management library.",
    'nvidia>=24.11': 'NVIDIA GPUs, with no library. It finds neither MIG instances nor NVLinks.',
    rsmi: "AMD GPUs, through ROCm's management library.",
    'oneapi>=22.05': 'Intel GPUs, through oneAPI.',
    'nrt>=23.11': 'AWS Trainium and Inferentia devices.',
    'full>=26.05': 'Tries the kinds of detection that this Slurm was built with.',
    off: 'No detection. On a NodeName line it exempts those nodes from the global setting.',
  },
  { unknown: 'logged' },
);

export const autoDetect: ValueType = { ...modes, label: 'one word' };

export const flags = listOf(
  {
    CountOnly: 'The GRES is only counted, so Slurm looks for no plugin.',
    'explicit>=23.02': 'A job that takes whole nodes gets this GRES only if it asks for it.',
    'one_sharing>=22.05': "Only one of a node's GPUs is shared at a time. The default for mps.",
    'all_sharing>=22.05': "All of a node's GPUs may be shared at once.",
    nvidia_gpu_env: 'Jobs get `CUDA_VISIBLE_DEVICES`.',
    amd_gpu_env: 'Jobs get `ROCR_VISIBLE_DEVICES`.',
    'intel_gpu_env>=22.05': 'Jobs get `ZE_AFFINITY_MASK`.',
    opencl_env: 'Jobs get `GPU_DEVICE_ORDINAL`.',
    no_gpu_env: 'Jobs get none of the variables that name GPUs.',
    'env_uuid>=26.05': "The variables name a job's GPUs by UUID.",
  },
  { unknown: 'silent' },
);

const name: ValueType = { label: 'a name from GresTypes', names: 'gres' };
const devices = hostlist('fatal', 'devices');
const links: ValueType = {
  label: 'a number for each device, with -1 for this one',
  isList: true,
  check: checkLinks,
};
const cores: ValueType = {
  label: 'core numbers and ranges, such as 0-15,32-47',
  measures: 'cores',
  check: checkCores,
};

const FIELDS: KeyRows = {
  Name: [
    name,
    'The kind of resource, as listed in `GresTypes`. `gpu`, `mps`, `shard` and `nic` have plugins.',
  ],
  Type: [
    text,
    "The model, which jobs can ask for. It must match the type in the node's `Gres=`, in any case.",
  ],
  File: [devices, 'The device files, one for each unit. A GPU needs one unless `AutoDetect` finds it.'],
  MultipleFiles: [devices, 'Several device files that together are one unit, such as a MIG instance.'],
  Count: [
    gresCount,
    'How many units there are. With `File` it must equal the number of files, but for `mps` and `shard`, where it is divided among them.',
    { default: 'the number of files, or 1' },
  ],
  Cores: [
    cores,
    'The cores near the device, usually one whole socket. They are logical core numbers from 0, not threads.',
    { default: 'all cores' },
  ],
  Links: [
    links,
    'How many direct links, such as NVLinks, join this device to each device of the node, in PCI order.',
  ],
  Flags: [
    flags,
    'How the GRES behaves. Later lines for the same node and `Name` inherit the environment flags, and may not change them.',
    { default: 'every environment variable is set for GPUs' },
  ],
  AutoDetect: [
    autoDetect,
    'How slurmd finds GPUs by itself. Alone on a line it holds for all nodes; after `NodeName`, for those.',
    { default: 'off' },
  ],
};

const fields = keyTable(FIELDS, {
  Files: [devices, 'Another name for `File`.', { aliasOf: 'File' }],
  CPUs: [cores, 'The old name of `Cores`. It counts cores too, not threads.', { aliasOf: 'Cores' }],
  Link: [links, 'Another name for `Links`.', { aliasOf: 'Links' }],
});

export const GRES_CONF: Format = {
  fileName: 'gres.conf',
  daemon: 'slurmd',
  keys: keyTable({
    NodeName: [
      hostlist('logged'),
      'Starts a line that holds only on these nodes. Case and zero padding must be as in slurm.conf.',
      { fields },
    ],
    Name: [name, 'Starts a line that describes a resource on every node that reads this file.', { fields }],
    AutoDetect: [
      autoDetect,
      'How slurmd finds GPUs by itself, on every node without a setting of its own.',
      { default: 'off' },
    ],
  }),
};

function checkLinks(value: string): Fault | undefined {
  const items = itemsOf(value);
  const item = items.find(
    ({ text }) => !/^\s*[+-]?\d+$/.test(text) || Number(text) < -2 || Number(text) >= MAX_DEVICES,
  );
  if (item)
    return { outcome: 'logged', item, message: `${quoted(item.text)} is not a number of links, or -1.` };
  if (value === '' || items.filter(({ text }) => Number(text) === -1).length === 1) return undefined;
  return { outcome: 'logged', message: 'Links needs exactly one -1, at the place of the device itself.' };
}

function checkCores(value: string, release: Release): Fault | undefined {
  // From 24.11 what Slurm makes of such a value seldom fits a socket, and then it does complain.
  const outcome = isAtLeast(release, '24.11') ? 'unsure' : 'silent';
  for (const item of itemsOf(value.replace(/^\[(.*)\]$/, '0$1'))) {
    const [, low, high = low] = /^(\d+)(?:-(\d+)(?::\d+)?)?$/.exec(item.text) ?? [];
    if (low === undefined)
      return { outcome, message: `${quoted(value)} is not a list of cores, such as 0-7,16-23.` };
    if (Number(low) > Number(high))
      return { outcome: 'silent', message: 'A range of cores runs backwards, so it holds none.' };
  }
  return undefined;
}
