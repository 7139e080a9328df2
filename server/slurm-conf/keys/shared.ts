import * as value from '../values/common';
import { seconds } from '../values/numbers';
import type { KeyRows } from './table';

/** The keys that mean the same in slurm.conf and slurmdbd.conf. */
export const SHARED_KEYS: KeyRows = {
  AuthAltParameters: [value.list, 'Options for the plugins in `AuthAltTypes`, such as `jwt_key=PATH`.'],
  AuthAltTypes: [value.authAltTypes, 'Further ways in which clients may prove who they are.'],
  AuthInfo: [value.list, "Options for the `AuthType` plugin, such as the path of MUNGE's socket."],
  AuthType: [value.authType, 'How daemons and commands prove who they are.', { default: 'auth/munge' }],
  CommunicationParameters: [value.communicationParameters, 'Options for the network, such as IPv6.'],
  DebugFlags: [value.debugFlags, 'Subsystems that log in detail.'],
  HashPlugin: [value.hashPlugin, 'The hash that guards messages.', { since: '24.05', default: 'hash/k12' }],
  LogTimeFormat: [value.logTimeFormat, 'How times are written in logs.', { default: 'iso8601_ms' }],
  MessageTimeout: [value.messageTimeout, 'How long a request may wait for its answer.', { default: '10' }],
  PluginDir: [value.pluginDir, 'The folders that hold plugins.', { default: 'set when Slurm was built' }],
  PrivateData: [value.privateData, "What ordinary users may not see of each other's."],
  SlurmUser: [value.user, 'The user that slurmctld and slurmdbd run as.', { default: 'root' }],
  TCPTimeout: [seconds, 'How long opening a connection may take.', { default: '2' }],
  TLSParameters: [
    value.list,
    'Options for the `TLSType` plugin, such as certificate files.',
    { since: '24.05' },
  ],
  TLSType: [value.tlsType, 'How traffic between daemons is encrypted.', { since: '24.05' }],
  TrackWCKey: [
    value.boolean,
    'Account for usage by workload key. Set it in both slurm.conf and slurmdbd.conf.',
    { default: 'no' },
  ],
};
