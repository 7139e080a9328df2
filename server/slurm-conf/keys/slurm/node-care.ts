import { boolean, controllerProgram, list, program, text } from '../../values/common';
import { integer, seconds, uint16 } from '../../values/numbers';
import { suspendTime } from '../../values/scheduling';
import { listOf, plugin } from '../../values/words';
import type { KeyRows } from '../table';

export const NODE_CARE_KEYS: KeyRows = {
  AllowSpecResourcesUsage: [
    boolean,
    'Jobs may ask to use the cores that are set aside for the system.',
    { default: 'no' },
  ],
  CoreSpecPlugin: [text, 'The plugin that sets cores aside for the system.', { defunct: { since: '24.05' } }],
  HealthCheckInterval: [seconds, 'How often `HealthCheckProgram` runs; 0 is never.', { default: '0' }],
  HealthCheckNodeState: [
    listOf('ALLOC ANY CYCLE IDLE MIXED NONDRAINED_IDLE>=23.02 START_ONLY>=25.11 REBOOT_ONLY>=26.05', {
      unknown: 'logged',
    }),
    'The states in which nodes are checked. `CYCLE` spreads the checks over the interval.',
    { default: 'ANY' },
  ],
  HealthCheckProgram: [program, 'Runs as root on nodes from time to time. It must drain a sick node itself.'],
  HealthCheckTimeout: [seconds, 'How long `HealthCheckProgram` may run.', { since: '26.05' }],
  NodeFeaturesPlugins: [
    plugin('node_features', 'helpers knl_generic<=25.05 knl_cray<=23.11', { isList: true, allowsBare: true }),
    'Plugins for features that a reboot can change.',
  ],
  PowerParameters: [list, 'Options for the `PowerPlugin`.', { defunct: { since: '24.05' } }],
  PowerPlugin: [
    plugin('power', 'none cray_aries<=23.11', { allowsBare: true }),
    'The plugin that caps power.',
    { defunct: { since: '24.05' } },
  ],
  RebootProgram: [program, 'What `scontrol reboot` runs on a node.'],
  ResumeFailProgram: [program, 'Runs with the nodes that did not come up within `ResumeTimeout`.'],
  ResumeProgram: [controllerProgram, 'Powers up, or creates, the nodes that it is given.'],
  ResumeRate: [uint16, 'The most nodes powered up in a minute; 0 is no limit.', { default: '300' }],
  ResumeTimeout: [
    seconds,
    'How long a node may take to come up before it is marked down.',
    { default: '60' },
  ],
  ReturnToService: [
    integer(16, undefined, { max: 2, outcome: 'silent' }),
    'When a down node that registers comes back: 0 never, 1 if it was only unresponsive, 2 always.',
    { default: '0' },
  ],
  SuspendExcNodes: [
    { ...text, names: 'nodes', isList: true },
    'Nodes that are never powered down. `nodes:N` keeps N of them up.',
  ],
  SuspendExcParts: [{ ...list, names: 'partitions' }, 'Partitions whose nodes are never powered down.'],
  SuspendExcStates: [
    list,
    'States, such as `DOWN`, in which a node is not powered down.',
    { since: '23.02' },
  ],
  SuspendProgram: [controllerProgram, 'Powers down, or deletes, the nodes that it is given.'],
  SuspendRate: [uint16, 'The most nodes powered down in a minute; 0 is no limit.', { default: '60' }],
  SuspendTime: [suspendTime, 'How long a node is idle before it is powered down.', { default: 'INFINITE' }],
  SuspendTimeout: [
    seconds,
    'How long powering down takes; the node is not resumed sooner.',
    { default: '30' },
  ],
  TmpFS: [text, 'The folder whose size a node reports as `TmpDisk`.', { default: '/tmp' }],
};
