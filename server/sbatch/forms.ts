// The syntax of the values that are more than a number. Each function says what sbatch wants, if it refuses the value.
import { HostlistError, tryParseHostlist } from '../../core/slurm/hostlist';
import { isAtLeast } from '../../core/slurm/releases';
import { closest } from '../../core/text/suggest';

export interface Refusal {
  /** As in "a range that goes up". */
  readonly expected: string;
  readonly mended?: string;
  /** Some sites or releases take the value, though hardly as it was meant. */
  readonly isDoubt?: boolean;
}

type Form = (value: string, release: string) => Refusal | undefined;

/** No site's MaxArraySize allows more. */
const MOST_ARRAY_INDEX = 4_000_000;
const DEPENDENCIES = [
  'afterok',
  'afterany',
  'afternotok',
  'after',
  'aftercorr',
  'afterburstbuffer',
  'expand',
];
const JOB = String.raw`0*[1-9]\d*(_(\d+|\*|\[[\d,-]+\]))?(\+0*[1-9]\d*)?(\(\w+\))?`;
const CONDITION = new RegExp(`^(singleton(\\(\\w+\\))?|(${DEPENDENCIES.join('|')})(:${JOB})+|${JOB})$`, 'i');
const SIGNAL =
  /^(?:[rb]{1,2}:)?(?:0*[1-9]\d*|(?:sig)?(?:hup|int|quit|abrt|kill|alrm|term|chld|usr[12]|urg|cont|stop|tstp|ttin|ttou|xcpu|pipe))(?:@(\d*))?$/i;
const MOMENT =
  /today|tomorrow|midnight|noon|fika|teatime|elevenses|uts\d+|now(\s*[+-]\d+((second|minute|hour|day|week)s?)?)?|\d{4}-(0?[1-9]|1[0-2])-\d\d?|\d\d?[/.]\d\d?([/.]\d+)?|([01]?\d|2[0-3]):[0-5]\d(:[0-5]\d)?\s*([ap]m)?|\d{4}(\d\d)?|[\sT-]/gi;
const UNITS: Readonly<Record<string, string>> = {
  s: 'seconds',
  m: 'minutes',
  h: 'hours',
  d: 'days',
  w: 'weeks',
};

const array: Form = (value) => {
  for (const item of value.split(',')) {
    const match = /^\[?\s*(\d*)\]?(?:-(\d*)\]?(?::(\d*)\]?)?)?(?:%.*)?$/.exec(item);
    if (!match || item.startsWith('-')) {
      const mended = value.replace(/^\{(.*)\}/, '$1').replace(/^(\d+)(?:\.\.|:|_)(\d+)(?=%|$)/, '$1-$2');
      return {
        expected: 'indices and ranges, as in 0-99, 1,5-9:2 or 0-99%5',
        mended: mended === value ? undefined : mended,
      };
    }
    const [, first = '', last = first, step = '1'] = match;
    if (Number(last) < Number(first)) return { expected: 'ranges that go up' };
    if (Number(step) < 1) return { expected: 'a step of 1 or more after the colon' };
    if (Number(last) > MOST_ARRAY_INDEX) return { expected: `no index above ${MOST_ARRAY_INDEX}` };
  }
  return /%(?!\d+$)/.test(value)
    ? { expected: 'one limit, such as %5, at its end', isDoubt: true }
    : undefined;
};

const dependency: Form = (value) => {
  const wrong = value.split(/[,?]/).find((condition) => !CONDITION.test(condition));
  if (wrong === undefined || value === '' || value === '0') return undefined;
  const [, word = '', jobs] = /^([a-z_-]+)[:=]?(\d[\d:_]*)?$/i.exec(wrong) ?? [];
  const meant = jobs && closest(word.replace(/[_-]/g, ''), DEPENDENCIES);
  return {
    expected: 'conditions on job ids, as in afterok:123:124, or singleton',
    mended:
      meant && CONDITION.test(`${meant}:${jobs}`) ? value.replace(wrong, `${meant}:${jobs}`) : undefined,
  };
};

/** From 23.11 Slurm reads more: `=` for the last colon, and anything that is no count as a type. */
function resources(prefix: string, expected: string): Form {
  return (value, release) => {
    const isLenient = isAtLeast(release, '23.11');
    for (const item of value.split(',')) {
      const text = (prefix + item).replace(isLenient ? /^gres\// : /^gres:/, '');
      const [name = '', ...rest] = (isLenient ? text.replace(/=(?=\d+$)/, ':') : text).split(':');
      const [type = '', count = ''] = rest;
      const isCount = (part: string) => /^-?\d+([kmgtp](i?b)?)?$/i.test(part);
      if (/^\w+=\d+$/.test(name)) return { expected, mended: value.replace('=', ':') };
      if (/^\d+$/.test(name) && !prefix)
        return { expected, mended: item === value && rest.length === 0 ? `gpu:${name}` : undefined };
      if (rest.length === 2 && isCount(type) && count !== '' && !isCount(count))
        return { expected, mended: value.replace(`${type}:${count}`, `${count}:${type}`) };
      if (
        item !== '' &&
        (!/^[\w./-]+$/.test(name) || rest.at(-1) === '' || (rest.length === 2 && !isCount(count)))
      )
        return { expected };
      const isOdd =
        rest.length > 2 || rest.includes('') || (rest.length === 1 && /^\d+([.-]\d+|x)$/.test(type));
      if ((isOdd && !rest.includes('no_consume')) || (item === '' && value !== '' && !isLenient))
        return { expected, isDoubt: isAtLeast(release, '23.02') };
    }
    return undefined;
  };
}

const gresSyntax = resources('', 'name[:type][:count], as in gpu:2 or gpu:a100:2');
const gres: Form = (value, release) => {
  const mended = value.replace(/^gpu(?:s(?=:|$)|(\d+)$)/, (_, count?: string) =>
    count ? `gpu:${count}` : 'gpu',
  );
  return (
    gresSyntax(value, release) ??
    (mended === value ? undefined : { expected: 'GPUs as gpu:COUNT', mended, isDoubt: true })
  );
};
const gpus = resources('gpu:', '[type:]count, as in 2 or a100:2');

const nodes: Form = (value, release) => {
  const [, low, high] = /^[+-]?(\d+)[km]?(?:-(\d*)[km]?)?$/i.exec(value) ?? [];
  if (low === undefined)
    return isAtLeast(release, '23.02') && /^\d+(-\d+(:\d+)?)?(,\d+(-\d+(:\d+)?)?)*$/.test(value)
      ? undefined
      : { expected: 'a number or a range, such as 2-4' };
  const isDown =
    high !== undefined &&
    !/[km]/i.test(value) &&
    (high === '' || (Number(high) < Number(low) && high !== '0'));
  return isDown ? { expected: 'a range that goes up, such as 2-4' } : undefined;
};

const moment: Form = (value) => {
  if (value.replace(MOMENT, '') === '') return undefined;
  const [, amount, unit = ''] = /^(?:now)?\+?(\d+)([smhdw])[a-z]*$/i.exec(value) ?? [];
  return {
    expected: 'a moment, as in 16:00, now+90minutes or 2030-01-20T12:00',
    mended: amount && `now+${amount}${UNITS[unit.toLowerCase()] ?? ''}`,
  };
};

const signal: Form = (value) => {
  const match = SIGNAL.exec(value);
  return match && Number(match[1] ?? 0) <= 0xffff
    ? undefined
    : { expected: '[B:]signal[@seconds], as in B:USR1@300, with at most 65535 seconds' };
};

const hostlist: Form = (value) =>
  /[[\]]/.test(value) && !/[/{]/.test(value) && tryParseHostlist(value) instanceof HostlistError
    ? { expected: 'a hostlist, such as node[01-04]' }
    : undefined;

const features: Form = (value) => {
  const count = (mark: string) => value.split(mark).length;
  if (!/^[&|]|[&|]{2}/.test(value) && count('(') === count(')') && count('[') === count(']'))
    return undefined;
  const mended = value.replace(/([&|])\1/g, '$1');
  return {
    expected: 'features joined by one & or |, in brackets that close',
    mended: mended === value ? undefined : mended,
  };
};

function matching(pattern: RegExp, expected: string): Form {
  return (value) => (pattern.test(value) ? undefined : { expected });
}

/** `word>=24.05` is taken from that release on. `also` matches what passes but is not advertised. */
function words(list: string, also?: RegExp): Form {
  return (value, release) => {
    const known = list.split(' ').flatMap((entry) => {
      const [word = '', since = release] = entry.split('>=');
      return isAtLeast(release, since) ? [word] : [];
    });
    const wrong = value.split(',').find((word) => !known.includes(word.toLowerCase()) && !also?.test(word));
    if (wrong === undefined) return undefined;
    const meant = closest(wrong, known);
    return { expected: `one of ${known.join(', ')}`, mended: meant && value.replace(wrong, meant) };
  };
}

const gresFlags: Form = (value, release) =>
  words('enforce-binding disable-binding one-task-per-sharing>=23.11 multiple-tasks-per-sharing>=23.11')(
    value,
    release,
  ) ??
  (/enforce/i.test(value) && /disable/i.test(value)
    ? { expected: 'enforce-binding or disable-binding, not both' }
    : undefined);

const POSITIVE = matching(/^\+?0*[1-9]\d*$/, 'a whole number, 1 or more');
const WHOLE = matching(/^\+?\d+$/, 'a whole number');

export const FORMS: Readonly<Record<string, Form | undefined>> = {
  array,
  dependency,
  gres,
  nodes,
  signal,
  gpus,
  'gpus-per-node': gpus,
  'gpus-per-task': gpus,
  'gpus-per-socket': gpus,
  begin: moment,
  deadline: moment,
  nodelist: hostlist,
  exclude: hostlist,
  constraint: features,
  prefer: features,
  'gres-flags': gresFlags,
  exclusive: words('user mcs topo>=24.05', /^(exclusive|oversubscribe|allocation)$/i),
  hint: words('nomultithread multithread compute_bound memory_bound', /^help$/),
  'open-mode': words('append truncate', /^[at]/i),
  'kill-on-invalid-dep': words('yes no'),
  'no-kill': words('off', /^(no|set)$/i),
  'wait-all-nodes': words('0 1'),
  profile: words('all none energy task lustre network', /all|none|energy|task|lustre|network|filesystem/i),
  distribution: matching(
    /^((\*|block|f?cyclic|arbitrary|plane=\d+|plane(?=:)|(no)?pack)([:,]|$))+$/i,
    'block, cyclic, arbitrary or plane=SIZE',
  ),
  licenses: matching(/^[^:]*(:\d*([,;|][^:]*)?)*$/, 'name or name:count'),
  switches: matching(/^(\d+|\d*@.+)$/, 'count or count@wait'),
  'extra-node-info': matching(/^[\d*][\d*:km-]*$/i, 'sockets[:cores[:threads]]'),
  'mem-bind': matching(
    /^(q|v|no|rank|local|sort|p|ma(p|sk)_mem|help)/i,
    'none, local, rank, map_mem:LIST or mask_mem:LIST',
  ),
  'gpu-bind': matching(
    /^(verbose,?)?(closest|none|(map_gpu|mask_gpu|single|per_task):.+|)(,verbose)?$/i,
    'closest, none, single:N, per_task:N, map_gpu:LIST or mask_gpu:LIST',
  ),
  'gpu-freq': matching(
    /^(\d|low|medium|high|memory=|graphics=|verbose)/i,
    'low, medium, high, highm1 or a number of MHz',
  ),
  'cpu-freq': matching(
    /^(\d|lo|me|hi|co|on|pe|po|us|sc)/i,
    'low, medium, high, a number of kHz or a governor',
  ),
  'acctg-freq': matching(/^\d|(task|energy|network|filesystem)=/i, 'intervals, as in task=30,energy=60'),
  propagate: words('all none as core cpu data fsize memlock nofile nproc rss stack', /^RLIMIT_/),
  priority: matching(/^[^-]/, 'a number from 0, or TOP'),
  'core-spec': WHOLE,
  'thread-spec': WHOLE,
  'cores-per-socket': POSITIVE,
  'sockets-per-node': POSITIVE,
  'threads-per-core': POSITIVE,
  segment: POSITIVE,
  ntasks: POSITIVE,
  'cpus-per-task': POSITIVE,
  'cpus-per-gpu': POSITIVE,
  mincpus: POSITIVE,
  'ntasks-per-node': POSITIVE,
  'ntasks-per-core': POSITIVE,
  'ntasks-per-socket': POSITIVE,
  'ntasks-per-gpu': POSITIVE,
};
