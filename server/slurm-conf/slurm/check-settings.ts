import { isAtLeast } from '../../../core/slurm/releases';
import { isWhole, topOf } from '../config';
import {
  addingLine,
  error,
  inserting,
  quoted,
  removing,
  replacing,
  warning,
  type Finding,
} from '../findings';
import { keyOf, valueOf, type Location, type Pair } from '../syntax/parse';
import { parseInteger } from '../values/numbers';
import { hasItem, itemsOf } from '../values/type';
import { accounting, priority, resourceWeights } from './check-accounting';
import { laterChecks } from './check-later';
import { whatSharingLacks, type Cluster } from './cluster';
import { containsJobs, fatal, logged, onBoth, selectingConsTres, STOPS, type Check } from './conflicts';
import { isShared } from './node-gres';

const DEFAULT_MAX_JOB_ID = 0x3ff0000;

/** The rules that join several keys. They need all of the configuration. */
export function checkSettings(cluster: Cluster): Finding[] {
  if (!isWhole(cluster.config)) return [];
  const checks = [
    identity,
    stateFolder,
    controllers,
    selection,
    gresTypes,
    preemption,
    priority,
    accounting,
    resourceWeights,
    containment,
    companions,
    powerSaving,
    backfill,
    ...laterChecks(cluster.config.release),
  ];
  return checks.flatMap((check) => {
    const read: (Pair | undefined)[] = [];
    const get = (id: string) => read[read.push(cluster.config.settings.get(id)) - 1];
    const findings = check(get, cluster).filter((finding) => !!finding);
    // What a rule concludes may rest on any value that it has read.
    return check !== identity && read.some((pair) => pair?.hasPlaceholder) ? [] : findings;
  });
}

const identity: Check = (get, { config }) => {
  const missing = (key: string) => error('slurm/missing-key', topOf(config), `${key} is missing. ${STOPS}`);
  return [
    !get('clustername') && missing('ClusterName'),
    !get('slurmctldhost') && !get('controlmachine') && missing('SlurmctldHost'),
  ];
};

const stateFolder: Check = (get) => {
  const user = get('slurmuser');
  if (!user || /^(root|0)$/.test(user.value) || get('statesavelocation')) return [];
  const message =
    'Without StateSaveLocation the controller keeps its state in /var/spool, and will not start unless this user may write there.';
  const fix = addingLine(user, 'StateSaveLocation=/var/spool/slurmctld');
  return [warning('slurm/missing-key', user, message, { fix })];
};

const controllers: Check = (get, { config }) => {
  const hosts = config.statements.flatMap(({ pairs }) =>
    pairs[0]?.id === 'slurmctldhost' ? [pairs[0]] : [],
  );
  const [machine, backupAddress] = [get('controlmachine'), get('backupaddr')];
  if (hosts.length === 0) {
    return [
      backupAddress && !get('backupcontroller') && fatal(backupAddress, 'BackupAddr needs BackupController.'),
      machine?.value.includes(',') &&
        !get('controladdr') &&
        fatal(machine, 'Several hosts here need ControlAddr.'),
    ];
  }
  const seen = new Set<string | undefined>();
  const repeated = hosts.filter(({ value }) => seen.size === seen.add(value.split('(')[0]).size);
  const old = ['controlmachine', 'controladdr', 'backupcontroller', 'backupaddr'].flatMap(
    (id) => get(id) ?? [],
  );
  return [
    ...hosts.map((pair, index) => {
      const message = hostFault(pair.value);
      if (message === undefined) return undefined;
      // Only the machine that is named has to recognise itself.
      return index === 0 ? fatal(pair, message) : warning('slurm/doubtful-value', pair, message);
    }),
    ...repeated.map((pair) =>
      fatal(pair, 'This controller is named twice.', removing(pair, 'Remove this line')),
    ),
    ...old.map((pair) =>
      logged(pair, `${pair.key} is ignored beside SlurmctldHost.`, removing(pair, `Remove ${pair.key}`)),
    ),
  ];
};

function hostFault(value: string): string | undefined {
  if (/^[^:]+:\d+$/.test(value)) return 'A host name takes no port: that goes in SlurmctldPort.';
  if (value.includes(',')) return 'Each controller needs a line of its own.';
  return /^[^(]*[^\w.,()-]/.test(value) ? 'No machine can have this host name.' : undefined;
}

const selection: Check = (get, { selectType, nodes }) => {
  const [parameters, maxNodes] = [get('selecttypeparameters'), get('maxnodecount')];
  const hasUnit = /(^|,)CR_(core|cpu|socket|board)(_memory)?(,|$)/i.test(parameters?.value ?? '');
  const isLinear = selectType === 'select/linear';
  const select = get('selecttype');
  const fix = (at: Location) => selectingConsTres(at, select);
  const lacksUnit =
    parameters &&
    selectType.startsWith('select/cons_') &&
    !hasUnit &&
    /CR_(memory|lln|pack|one|core_default)/i.test(parameters.value);
  return [
    ...(parameters && isLinear && hasUnit
      ? onBoth(parameters, select, (pair) =>
          fatal(
            pair,
            'select/linear hands out whole nodes, so SelectTypeParameters needs select/cons_tres.',
            fix(pair),
          ),
        )
      : []),
    lacksUnit && fatal(parameters, `${selectType} needs a unit here, such as CR_Core_Memory.`),
    ...(maxNodes && selectType !== 'select/cons_tres'
      ? onBoth(maxNodes, select, (pair) => fatal(pair, 'MaxNodeCount needs select/cons_tres.', fix(pair)))
      : []),
    maxNodes &&
      (parseInteger(maxNodes.value) ?? Infinity) < nodes.size &&
      fatal(maxNodes, `This file defines ${nodes.size} nodes, more than this.`),
  ];
};

const gresTypes: Check = (get, cluster) => {
  const pair = get('grestypes');
  if (!pair) return [];
  const seen = new Set<string>();
  return itemsOf(pair.value).flatMap(({ text, offset }): Finding | Finding[] => {
    const at = valueOf(pair, offset, offset + text.length);
    if (seen.size === seen.add(text).size)
      return warning('slurm/invalid-value', at, `${quoted(text)} is listed twice. Slurm logs an error.`);
    const lack = isShared(text) ? whatSharingLacks(cluster) : undefined;
    if (lack === undefined) return [];
    const message = `${text} needs ${lack}.`;
    if (!lack.includes('/')) return fatal(at, message, inserting(pair.valueStart, 'gpu,', 'Add gpu'));
    const select = get('selecttype');
    return onBoth(at, select, (place) => fatal(place, message, selectingConsTres(place, select)));
  });
};

const preemption: Check = (get) => {
  const [mode, type] = [get('preemptmode'), get('preempttype')];
  const has = (word: string) => hasItem(mode?.value, word);
  const suspends = has('suspend') || has('on');
  if (mode && suspends && !has('gang')) {
    return [
      fatal(
        mode,
        'SUSPEND needs GANG, which resumes the jobs.',
        inserting(mode.valueEnd, ',GANG', 'Add GANG'),
      ),
    ];
  }
  const acts = suspends || has('cancel') || has('requeue');
  const isOn = type?.value === 'preempt/qos' || type?.value === 'preempt/partition_prio';
  if (isOn && !acts) {
    const message = `${type.value} needs a PreemptMode of CANCEL, REQUEUE or SUSPEND.`;
    return onBoth(type, mode, (pair) => fatal(pair, message));
  }
  if (!mode || !(acts || has('within')) || (type && type.value !== 'preempt/none')) return [];
  return onBoth(mode, type, (pair) =>
    fatal(pair, 'This PreemptMode needs a PreemptType that turns preemption on.'),
  );
};

const containment: Check = (get) => {
  const [flags, tracker] = [get('prologflags'), get('proctracktype')];
  const container = get('namespacetype') ?? get('jobcontainertype');
  const hasX11 = hasItem(flags?.value, 'x11');
  if (!flags || !containsJobs(get)) {
    const isPrivate = container && /\/(tmpfs|linux)$/.test(container.value);
    return [isPrivate && fatal(container, `${container.value} needs PrologFlags=Contain.`)];
  }
  if (!tracker || !/\/(linuxproc|pgid)$/.test(tracker.value)) return [];
  const fix = (at: Location) =>
    at === tracker ? replacing(valueOf(tracker), 'proctrack/cgroup') : undefined;
  return hasX11 && tracker.value.endsWith('linuxproc')
    ? onBoth(flags, tracker, (pair) =>
        fatal(pair, 'PrologFlags=X11 cannot go with proctrack/linuxproc.', fix(pair)),
      )
    : onBoth(flags, tracker, (pair) =>
        logged(pair, 'For pam_slurm_adopt, PrologFlags=Contain needs proctrack/cgroup.', fix(pair)),
      );
};

const companions: Check = (get, { config }) => {
  const [mcs, mcsParameters, logLevel] = [get('mcsplugin'), get('mcsparameters'), get('slurmschedloglevel')];
  const [firstId, lastId, frontEnd] = [
    get('firstjobid'),
    get('maxjobid'),
    config.statements.find(({ pairs }) => pairs[0]?.id === 'frontendname')?.pairs[0],
  ];
  const route = get('routeplugin');
  const areIdsCrossed =
    (parseInteger(firstId?.value) ?? 1) > (parseInteger(lastId?.value) ?? DEFAULT_MAX_JOB_ID);
  return [
    route?.value === 'route/topology' &&
      !isAtLeast(config.release, '23.11') &&
      get('topologyplugin')?.value !== 'topology/tree' &&
      fatal(route, 'route/topology needs TopologyPlugin=topology/tree.'),
    mcsParameters && !mcs && fatal(mcsParameters, 'MCSParameters needs an MCSPlugin.'),
    mcs?.value === 'mcs/group' &&
      !mcsParameters &&
      fatal(mcs, 'mcs/group needs its groups in MCSParameters.'),
    logLevel &&
      Boolean(parseInteger(logLevel.value)) &&
      !get('slurmschedlogfile') &&
      fatal(logLevel, 'This needs SlurmSchedLogFile.'),
    ...(firstId && areIdsCrossed
      ? onBoth(firstId, lastId, (pair) => fatal(pair, 'FirstJobId is above MaxJobId.'))
      : []),
    frontEnd &&
      !isAtLeast(config.release, '25.05') &&
      error('slurm/conflict', keyOf(frontEnd), `Unless Slurm was built with --enable-front-end, ${STOPS}`),
  ];
};

const backfill: Check = (get) => {
  const pair = get('schedulerparameters');
  const start = pair?.value.search(/max_job_bf=/i) ?? -1;
  if (!pair || start < 0 || /bf_max_job_test=/i.test(pair.value)) return [];
  const at = valueOf(pair, start, start + 'max_job_bf'.length);
  const isRead = (get('schedulertype')?.value ?? 'sched/backfill') === 'sched/backfill';
  return [
    isRead &&
      fatal(at, 'max_job_bf was removed: bf_max_job_test has its place.', replacing(at, 'bf_max_job_test')),
  ];
};

const powerSaving: Check = (get, { partitions, config }) => {
  const missing = ['SuspendProgram', 'ResumeProgram'].filter((key) => !get(key.toLowerCase()));
  if (missing.length === 0 || isAtLeast(config.release, '26.05')) return [];
  return [...new Set([get('suspendtime'), ...partitions.map(({ fields }) => fields.get('suspendtime'))])].map(
    (pair) =>
      pair &&
      /^\d/.test(pair.value) &&
      logged(pair, `Power saving stays off without ${missing.join(' and ')}.`),
  );
};
