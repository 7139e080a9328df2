import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { isWhole, topOf } from '../config';
import {
  addingLine,
  asObserved,
  error,
  inserting,
  isAfterObserved,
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
import { whatSharingLacks, type Cluster } from './cluster';
import { fatal, logged, onBoth, STOPS, type Check } from './conflicts';
import { isShared } from './node-gres';

const DEFAULT_MAX_JOB_ID = 0x3ff0000;

/** The rules that join several keys. They need all of the configuration. */
export function checkSettings(cluster: Cluster): Finding[] {
  if (!isWhole(cluster.config)) return [];
  const get = (id: string) => cluster.config.settings.get(id);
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
  ];
  return checks.flatMap((check) => check(get, cluster)).filter((finding) => !!finding);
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
      const message = hostFault(pair.value, config.release);
      if (message === undefined) return undefined;
      // Only the machine that is named has to recognise itself.
      return index === 0
        ? asObserved(fatal(pair, message), config.release)
        : warning('slurm/doubtful-value', pair, message);
    }),
    ...repeated.map((pair) =>
      fatal(pair, 'This controller is named twice.', removing(pair, 'Remove this line')),
    ),
    ...old.map((pair) =>
      logged(pair, `${pair.key} is ignored beside SlurmctldHost.`, removing(pair, `Remove ${pair.key}`)),
    ),
  ];
};

function hostFault(value: string, release: Release): string | undefined {
  if (/^[^:]+:\d+$/.test(value)) return 'A host name takes no port: that goes in SlurmctldPort.';
  if (value.includes(',') && !isAfterObserved(release)) return 'Each controller needs a line of its own.';
  return /^[^(]*[^\w.,()-]/.test(value) ? 'No machine can have this host name.' : undefined;
}

const selection: Check = (get, { selectType, nodes, config }) => {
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
    lacksUnit &&
      asObserved(
        fatal(parameters, `${selectType} needs a unit here, such as CR_Core_Memory.`),
        config.release,
      ),
    ...(maxNodes && selectType !== 'select/cons_tres'
      ? onBoth(maxNodes, select, (pair) => fatal(pair, 'MaxNodeCount needs select/cons_tres.', fix(pair)))
      : []),
    maxNodes &&
      (parseInteger(maxNodes.value) ?? Infinity) < nodes.size &&
      asObserved(fatal(maxNodes, `This file defines ${nodes.size} nodes, more than this.`), config.release),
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

/** A fix can change only the file that its problem is in. */
function selectingConsTres(at: Location, select: Pair | undefined): Finding['fix'] {
  if (!select) return addingLine(at, 'SelectType=select/cons_tres');
  return select.document === at.document ? replacing(valueOf(select), 'select/cons_tres') : undefined;
}

const preemption: Check = (get, { config }) => {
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
    return onBoth(type, mode, (pair) => asObserved(fatal(pair, message), config.release));
  }
  if (!mode || !(acts || has('within')) || (type && type.value !== 'preempt/none')) return [];
  return onBoth(mode, type, (pair) =>
    fatal(pair, 'This PreemptMode needs a PreemptType that turns preemption on.'),
  );
};

const containment: Check = (get, { config }) => {
  const [flags, tracker, container] = [get('prologflags'), get('proctracktype'), get('jobcontainertype')];
  const hasX11 = hasItem(flags?.value, 'x11');
  const contains = hasX11 || hasItem(flags?.value, 'contain');
  if (!flags || !contains) {
    const isPrivate = container?.value === 'job_container/tmpfs' && !isAfterObserved(config.release);
    return [isPrivate && fatal(container, 'job_container/tmpfs needs PrologFlags=Contain.')];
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
      get('topologyplugin')?.value !== 'topology/tree' &&
      asObserved(fatal(route, 'route/topology needs TopologyPlugin=topology/tree.'), config.release),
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
