import type { Rule, Severity } from '../../core/text/problem';

const RULES = {
  'slurm/encoding': ['error', 'The file is UTF-16 or starts with a byte-order mark. Slurm reads neither.'],
  'slurm/line-endings': ['error', 'Lines end in a carriage return alone, so Slurm sees a single line.'],
  'slurm/bad-character': [
    'error',
    'A no-break space, a curly quote or an invisible character, often from a paste.',
  ],
  'slurm/syntax': ['error', 'Text that is not `Key=Value`, a comment or an `Include`.'],
  'slurm/missing-value': [
    'error',
    'Nothing follows `=`. In mid-line, Slurm takes the next pair as the value.',
  ],
  'slurm/extra-pair': [
    'error',
    'A second pair on a line that does not start with a record key such as `NodeName`.',
  ],
  'slurm/continued-record': [
    'error',
    'The first line of a continued record with a problem. Slurm logs this line.',
  ],
  'slurm/unknown-key': ['error', 'No release of Slurm has this key in this file.'],
  'slurm/misplaced-key': ['error', 'The key exists, but not at this place in a line.'],
  'slurm/wrong-release': ['error', 'The key is newer than the chosen release, or was removed before it.'],
  'slurm/defunct-key': [
    'warning',
    'The key or option was removed. Slurm reads it only to complain, or for some keys to exit.',
  ],
  'slurm/duplicate-key': ['warning', 'A key is set twice. Slurm logs an error and uses the later value.'],
  'slurm/invalid-value': ['error', 'A value that Slurm refuses. A warning where the daemon carries on.'],
  'slurm/doubtful-value': ['warning', 'A likely mistake that Slurm passes over in silence.'],
  'slurm/missing-key': ['error', 'A key or a record that the daemon needs is absent.'],
  'slurm/conflict': ['error', 'Two settings do not go together, or one needs another.'],
  'slurm/include': ['error', 'An included file is missing, includes itself or has errors.'],
  'slurm/limit': [
    'warning',
    'The configuration is past one of the limits of Trellis, so part of it is unchecked. An error when a whole file is.',
  ],
  'slurm/no-authentication': ['warning', '`auth/none` lets anyone act as any user.'],
  'slurm/duplicate-node': ['error', 'A node is defined twice.'],
  'slurm/duplicate-partition': ['error', 'A partition is defined twice.'],
  'slurm/undefined-node': ['error', 'A list names a node that no `NodeName` line defines.'],
  'slurm/undefined-partition': ['warning', 'A key names a partition that no `PartitionName` line defines.'],
  'slurm/default-partition': ['warning', 'No partition is the default, or several are.'],
  'slurm/node-shape': [
    'warning',
    "A node's CPUs, sockets, cores, threads or reserved resources do not add up.",
  ],
  'slurm/node-addresses': [
    'error',
    'A node line has neither one address, host name or port, nor one for each node.',
  ],
  'slurm/node-gres': ['warning', "An item of a node's `Gres=` is malformed or is not in `GresTypes`."],
  'slurm/nodeset': ['warning', 'A NodeSet is empty, is defined twice or has the name of a node.'],
  'gres/not-read': ['warning', 'slurm.conf has no `GresTypes`, so this file has no effect.'],
  'gres/missing-name': ['warning', 'A line has neither `Name` nor `AutoDetect`, and is ignored.'],
  'gres/unknown-name': ['warning', 'The `Name` is not in the `GresTypes` of slurm.conf.'],
  'gres/unknown-node': ['warning', 'A line names nodes that slurm.conf does not define.'],
  'gres/file': ['error', '`File` or `MultipleFiles` cannot name the devices as written.'],
  'gres/count': ['error', '`Count` differs from the number of files.'],
  'gres/duplicate-device': ['error', 'A node gets one device from two places.'],
  'gres/mixed-records': [
    'error',
    "A node's lines for one GRES disagree on having `File` or `Type`, or repeat.",
  ],
  'gres/flags': ['error', "`Flags` contradict each other, or those of the node's previous line."],
  'gres/autodetect': ['error', '`AutoDetect` disagrees between lines, or stands where it has no effect.'],
  'gres/cores': [
    'warning',
    "`Cores` is outside the node's cores, is on only some lines, or splits a socket.",
  ],
  'gres/links': ['warning', '`Links` does not describe one device against all the others.'],
  'gres/gpu-without-file': ['error', 'A GPU has no `File` and no `AutoDetect`, so Slurm does not count it.'],
  'gres/too-few': ['error', 'A node has less of a GRES than its `Gres=` says. For GPUs, it is drained.'],
  'gres/too-many': ['warning', 'A node has more of a GRES than its `Gres=` says.'],
  'gres/type-mismatch': ['error', "A `Type` differs from the types in the node's `Gres=`."],
  'gres/sharing': ['error', '`mps` or `shard` lacks its GPUs, `select/cons_tres`, or counts that fit.'],
  'cgroup/unconfined-gpus': [
    'warning',
    'The cluster has GPUs, and nothing keeps a job from those of other jobs.',
  ],
  'cgroup/not-enforced': [
    'warning',
    'A constraint has no effect, since `TaskPlugin` in slurm.conf lacks `task/cgroup`.',
  ],
  'topology/not-read': [
    'warning',
    'The plugin, the release or a topology.yaml keeps Slurm from reading this file.',
  ],
  'topology/wrong-kind': [
    'error',
    'Switches, blocks and rings are mixed, or are not what `TopologyPlugin` reads.',
  ],
  'topology/duplicate-name': ['error', 'Two switches, blocks, rings or topologies have one name.'],
  'topology/members': [
    'error',
    'A switch, block or ring is empty or too large, or has both nodes and switches.',
  ],
  'topology/unknown-node': ['warning', 'A list names nodes that slurm.conf does not define.'],
  'topology/unplaced-node': ['warning', 'A node of slurm.conf is under no switch, or in no block or ring.'],
  'topology/shared-node': ['warning', 'A node is under two leaf switches, or in two blocks or rings.'],
  'topology/unknown-switch': ['error', "A switch's children include one that is not defined."],
  'topology/loop': ['error', 'A switch is below itself.'],
  'topology/no-root': ['warning', 'No one switch reaches all nodes.'],
  'topology/block-size': [
    'error',
    'A size is not the base size times a power of two, or a block is too small for it.',
  ],
  'topology/unknown-topology': ['error', 'A partition or a node names a topology that topology.yaml lacks.'],
  'slurmdbd/archive-without-purge': [
    'warning',
    'Records are archived only when purged, and these never are.',
  ],
  'slurmdbd/port-mismatch': ['warning', '`DbdPort` differs from the `AccountingStoragePort` of slurm.conf.'],
  'slurmdbd/permissions': ['warning', 'Other users can read the file. slurmdbd refuses such a file.'],
  'slurm/cut-password': ['warning', 'A `#` starts a comment in the middle of a password.'],
} as const satisfies Record<string, readonly [Severity, string]>;

export type Code = keyof typeof RULES;

/** The rules whose codes start with one of `families` and a slash. */
export function rulesOf(...families: string[]): Rule[] {
  return Object.entries(RULES)
    .filter(([code]) => families.some((family) => code.startsWith(`${family}/`)))
    .map(([code, [severity, explanation]]) => ({ code, severity, explanation }));
}
