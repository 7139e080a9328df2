// The rules that Slurm gained after 22.05, each under the release that brought it.
import { isAtLeast, type Release } from '../../../core/slurm/releases';
import { error, inserting } from '../findings';
import { valueOf, type Location, type Pair } from '../syntax/parse';
import { parseInteger } from '../values/numbers';
import { itemsOf } from '../values/type';
import { containsJobs, fatal, logged, onBoth, selectingConsTres, STOPS, type Check } from './conflicts';

const MOST_NODES = 65_536;

const RULES: readonly (readonly [Release, Check])[] = [
  ['23.11', (get) => removed(get('communicationparameters'), 'NoAddrCache', '23.11')],
  ['23.11', (get) => removed(get('slurmctldparameters'), 'cloud_reg_addrs', '23.11')],
  [
    '23.11',
    (get) => {
      const pair = get('clifilterplugins');
      return [pair && /none.*,|,.*none/i.test(pair.value) && logged(pair, 'With none, no filter is loaded.')];
    },
  ],
  [
    '23.11',
    (get, { selectType, config }) => {
      const topology = get('topologyplugin');
      if (selectType !== 'select/linear' || topology?.value !== 'topology/tree') return [];
      const report = isAtLeast(config.release, '24.05') ? fatal : logged;
      const select = get('selecttype');
      return onBoth(topology, select, (at) =>
        report(at, 'topology/tree needs select/cons_tres.', selectingConsTres(at, select)),
      );
    },
  ],
  [
    '24.05',
    (get) => {
      const at = wordIn(get('slurmctldparameters'), 'enable_stepmgr');
      return [at && !containsJobs(get) && fatal(at, 'enable_stepmgr needs PrologFlags=Contain.')];
    },
  ],
  ['24.05', (get) => rivals(get('prologflags'), 'RunInJob', 'Serial', logged)],
  ['24.05', (get) => rivals(get('slurmdparameters'), 'l3cache_as_socket', 'numa_node_as_socket', logged)],
  [
    '24.05',
    (get) =>
      ['UsePss', 'NoShared'].map((word) => {
        const at = wordIn(get('jobacctgatherparams'), word);
        const isLinux = get('jobacctgathertype')?.value.includes('linux');
        return at && !isLinux && logged(at, `${word} works only with jobacct_gather/linux.`);
      }),
  ],
  [
    '24.05',
    (get) => {
      const pair = get('unkillablesteptimeout');
      const least = 5 * (parseInteger(get('messagetimeout')?.value) ?? 10);
      const message = `This must be at least five times MessageTimeout, which makes ${least}.`;
      return [pair && (parseInteger(pair.value) ?? least) < least && logged(pair, message)];
    },
  ],
  ['24.11', (get) => needsCgroups(get('taskpluginparam'), 'OOMKillStep', get('taskplugin'))],
  [
    '24.11',
    (get) => {
      const pair = get('maxnodecount');
      const isPast = pair && (parseInteger(pair.value) ?? 0) > MOST_NODES;
      return [isPast && error('slurm/invalid-value', valueOf(pair), `The most is ${MOST_NODES}. ${STOPS}`)];
    },
  ],
  [
    '24.11',
    (_, { partitions }) =>
      [...new Set(partitions.map(({ fields }) => fields.get('preemptmode')))].map((pair) => {
        const at = wordIn(pair, 'GANG');
        return at && logged(at, 'GANG counts only in the global PreemptMode.');
      }),
  ],
  ['25.05', (get) => needsCgroups(get('taskpluginparam'), 'SlurmdSpecOverride', get('taskplugin'))],
  ['25.05', (get) => rivals(get('taskpluginparam'), 'SlurmdOffSpec', 'SlurmdSpecOverride', fatal)],
  [
    '25.05',
    (get, { selectType }) => {
      const at = wordIn(get('taskpluginparam'), 'SlurmdSpecOverride');
      return [at && selectType !== 'select/cons_tres' && fatal(at, 'This needs select/cons_tres.')];
    },
  ],
  [
    '26.05',
    (get) =>
      ['START_ONLY', 'REBOOT_ONLY'].map((word) => {
        const pair = get('healthchecknodestate');
        const at = wordIn(pair, word);
        return at && itemsOf(pair?.value ?? '').length > 1 && fatal(at, `${word} must stand alone.`);
      }),
  ],
  [
    '26.05',
    (get) => {
      const interval = get('healthcheckinterval');
      const seconds = parseInteger(interval?.value) ?? 0;
      const timeout = parseInteger(get('healthchecktimeout')?.value) ?? 60;
      const message = `This must be above HealthCheckTimeout, which is ${timeout}.`;
      return [interval && seconds > 0 && seconds <= timeout && logged(interval, message)];
    },
  ],
  [
    '26.05',
    (_, { config }) =>
      config.statements.flatMap(({ pairs: [head, ...fields] }) =>
        (head?.id === 'poweraction' ? ['Location', 'Program'] : []).map(
          (key) =>
            head &&
            !fields.some(({ id }) => id === key.toLowerCase()) &&
            error('slurm/missing-key', head, `A PowerAction needs a ${key}. ${STOPS}`, {
              fix:
                key === 'Location'
                  ? inserting(head.end, ' Location=slurmctld', 'Add Location=slurmctld')
                  : undefined,
            }),
        ),
      ),
  ],
];

export function laterChecks(release: Release): Check[] {
  return RULES.filter(([first]) => isAtLeast(release, first)).map(([, check]) => check);
}

function wordIn(pair: Pair | undefined, word: string): Location | undefined {
  const item = itemsOf(pair?.value ?? '').find(({ text }) => text.toLowerCase() === word.toLowerCase());
  return pair && item && valueOf(pair, item.offset, item.offset + word.length);
}

function removed(pair: Pair | undefined, word: string, release: Release): ReturnType<Check> {
  const at = wordIn(pair, word);
  return [at && { ...logged(at, `${word} was removed in Slurm ${release}.`), code: 'slurm/defunct-key' }];
}

function rivals(
  pair: Pair | undefined,
  first: string,
  second: string,
  report: typeof fatal,
): ReturnType<Check> {
  const at = wordIn(pair, first) && wordIn(pair, second);
  return [at && report(at, `${first} and ${second} exclude each other.`)];
}

function needsCgroups(pair: Pair | undefined, word: string, plugins: Pair | undefined): ReturnType<Check> {
  const at = wordIn(pair, word);
  return [at && !plugins?.value.includes('cgroup') && fatal(at, `${word} needs task/cgroup in TaskPlugin.`)];
}
