import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isAtLeast } from '../../../core/slurm/releases';
import type { Document } from '../../language';
import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { configBeside, isTemplate, isWhole, topOf, type Config } from '../config';
import { suffixOf } from '../file-names';
import { addingLine, error, replacing, warning, type Finding } from '../findings';
import { SLURM_CONF } from '../keys/slurm';
import { DEFAULT_DBD_PORT } from '../keys/slurmdbd';
import { keyOf, valueOf, type Pair } from '../syntax/parse';
import { isYes } from '../values/common';
import { parseInteger } from '../values/numbers';

/** Each Archive key, with the word in its Purge keys. */
const ARCHIVES = {
  Events: 'Event',
  Jobs: 'Job',
  Resvs: 'Resv',
  Steps: 'Step',
  Suspend: 'Suspend',
  TXN: 'TXN',
  Usage: 'Usage',
};
const [GROUP_READS, OTHERS_READ] = [0o040, 0o004];

export function checkSlurmdbdConf(config: Config, workspace: Workspace): Finding[] {
  const controller = configBeside(config.root.path, SLURM_CONF, workspace);
  const included = isAtLeast(config.release, '23.02')
    ? config.inclusions.map(({ document }) => document)
    : [];
  return [
    ...review(config).findings,
    ...(isWhole(config) ? [...checkRequired(config), ...checkArchives(config)] : []),
    ...(controller ? checkPorts(config, controller) : []),
    ...[...new Set([config.root, ...included])].flatMap((document) =>
      checkPermissions(document, config, workspace),
    ),
  ];
}

/** The finding is given in each file that sets its port. */
export function checkPorts(database: Config, controller: Config): Finding[] {
  const type = controller.settings.get('accountingstoragetype')?.value;
  if (type !== 'accounting_storage/slurmdbd' || !isWhole(database) || !isWhole(controller)) return [];
  const [listens, calls] = [
    database.settings.get('dbdport'),
    controller.settings.get('accountingstorageport'),
  ];
  const portOf = (pair: Pair | undefined) => (pair ? parseInteger(pair.value) : DEFAULT_DBD_PORT);
  const [ours, theirs] = [portOf(listens), portOf(calls)];
  if (ours === undefined || theirs === undefined || ours === theirs) return [];
  const message = `slurmdbd listens on port ${ours}, but slurm.conf has the controller call port ${theirs}.`;
  const report = (pair: Pair, port: number, at: Pair | undefined) =>
    warning('slurmdbd/port-mismatch', valueOf(pair), message, {
      fix: replacing(valueOf(pair), String(port)),
      other: at && { at, message: 'The other port.' },
    });
  const top = topOf(database);
  const unset = {
    fix: addingLine(top, `DbdPort=${theirs}`),
    other: calls && { at: calls, message: 'The other port.' },
  };
  return [
    listens ? report(listens, theirs, calls) : warning('slurmdbd/port-mismatch', top, message, unset),
    ...(calls ? [report(calls, ours, listens)] : []),
  ];
}

function checkRequired(config: Config): Finding[] {
  const at = topOf(config);
  const findings: Finding[] = [];
  if (!config.settings.has('storagetype')) {
    const fix = addingLine(at, 'StorageType=accounting_storage/mysql');
    findings.push(
      error('slurm/missing-key', at, 'StorageType is missing. slurmdbd will not start.', { fix }),
    );
  }
  if (!config.settings.has('dbdhost')) {
    const fix = addingLine(at, 'DbdHost=localhost');
    findings.push(
      warning('slurm/missing-key', at, 'DbdHost is missing. slurmdbd logs an error and uses localhost.', {
        fix,
      }),
    );
  }
  return findings;
}

function checkArchives({ settings }: Config): Finding[] {
  return Object.entries(ARCHIVES).flatMap(([archived, purged]) => {
    const pair = settings.get(`archive${archived.toLowerCase()}`);
    const purges = [`Purge${purged}After`, `Purge${purged}Months`, `${purged}Purge`];
    if (!pair || !isYes(pair.value) || purges.some((key) => settings.has(key.toLowerCase()))) return [];
    const message = `Records are archived only as they are purged, so this does nothing without Purge${purged}After.`;
    return [warning('slurmdbd/archive-without-purge', keyOf(pair), message)];
  });
}

/** Never an error: a copy has another mode than the installed file. */
function checkPermissions(document: Document, config: Config, workspace: Workspace): Finding[] {
  if (!mayBeInstalled(config.root)) return [];
  workspace.dependOn(document.path);
  const mode = modeOf(document.path);
  if (
    mode === undefined ||
    (mode & (isAtLeast(config.release, '25.11') ? OTHERS_READ : OTHERS_READ | GROUP_READS)) === 0
  )
    return [];
  const password = config.settings.get('storagepass');
  const hasPassword = password?.document === document;
  const at = hasPassword ? keyOf(password) : topOf({ ...config, root: document });
  const exposed = hasPassword ? 'this password' : 'this file';
  const message = `Other users can read ${exposed} (mode ${mode.toString(8)}). Where slurmdbd reads the file, it needs chmod 600.`;
  return [{ code: 'slurmdbd/permissions', severity: hasPassword ? 'warning' : 'info', message, at }];
}

/** Git cannot store mode 600, though a repository in /etc keeps the installed files themselves. */
function mayBeInstalled(document: Document): boolean {
  const { path } = document;
  if (suffixOf(path) !== '' || isTemplate(document) || /\/(examples?|samples?)\//.test(path)) return false;
  for (let folder = dirname(path); folder !== dirname(folder); folder = dirname(folder))
    if (existsSync(join(folder, '.git'))) return path.startsWith('/etc/');
  return true;
}

function modeOf(path: string): number | undefined {
  if (process.platform === 'win32') return undefined;
  try {
    return statSync(path).mode & 0o777;
  } catch {
    // A file that is not saved yet has no mode.
    return undefined;
  }
}
