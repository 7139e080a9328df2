// Slurm's record of a job, from scontrol or from accounting, in words.
import { formatTable, printable } from '../../text/table';
import { plural } from '../../text/plural';
import { formatGres, gresOfTres } from '../gres';
import { explainReason } from '../reasons';
import { formatSpan, parseLimit } from '../time';
import { describeOutcome } from './endings';
import { parseExit } from './jobs';
import { parseRecords, type Fields } from './scontrol';
import { phaseOf } from './states';
import { formatMemory, memoryOfTres, optional } from './values';

/** Undefined if the text holds no job. */
export function describeJobRecords(raw: string): string | undefined {
  const records = [...parseRecords(raw, 'JobId'), ...parseRecords(raw, 'JobID')];
  const isStep = (record: Fields) => record.get('JobID')?.includes('.') ?? false;
  const steps = records
    .filter(isStep)
    .map((step) =>
      ['JobID', 'JobName', 'State', 'Elapsed', 'TotalCPU', 'MaxRSS'].map((key) => step.get(key) ?? ''),
    );
  const parts = records.filter((record) => !isStep(record)).map(describeRecord);
  if (parts.length === 0) return undefined;
  if (steps.length > 0)
    parts.push(formatTable([['STEP', 'NAME', 'STATE', 'TIME', 'CPU TIME', 'PEAK MEMORY'], ...steps]));
  return `${parts.join('\n\n')}\n`;
}

function describeRecord(record: Fields): string {
  const get = (...keys: string[]) =>
    keys.map((key) => optional(record.get(key))).find((value) => value && !/^(Unknown|None)/.test(value));
  const span = (...keys: string[]) => {
    const seconds = parseLimit(get(...keys) ?? '');
    return seconds === null ? undefined : formatSpan(seconds);
  };
  const moment = (...keys: string[]) => get(...keys)?.replace(/(?<=\d)T/, ' ');
  const state = get('JobState', 'State')?.split(' ')[0] ?? '';
  const phase = phaseOf(state);
  const tres = get('AllocTRES', 'TRES', 'ReqTRES') ?? '';
  const [cpus, memory] = [/(?:^|,)cpu=(\d+)/.exec(tres)?.[1], memoryOfTres(tres)];
  const reason = get('Reason');
  const limit = span('TimeLimit', 'Timelimit');
  const used = phase !== 'pending' && span('RunTime', 'Elapsed');
  const list = (...parts: (string | false | null | undefined)[]) => parts.filter(Boolean).join(', ');
  const rows = Object.entries({
    State: describeOutcome({ state, ...parseExit(record.get('ExitCode')) }),
    Why: phase === 'pending' && reason && explainReason(reason),
    'Waits for': get('Dependency'),
    Time: list(used, limit ? `at most ${limit}` : 'no limit'),
    Resources: list(
      cpus && plural(Number(cpus), 'CPU'),
      memory !== null && formatMemory(memory),
      get('JOB_GRES') ?? formatGres(gresOfTres(tres)),
    ),
    Nodes: get('NodeList'),
    Partition: get('Partition'),
    User: list(
      get('UserId', 'User')?.replace(/\(\d+\)$/, ''),
      ...['Account', 'QOS'].map((key) => get(key)?.replace(/^/, `${key === 'QOS' ? key : 'account'} `)),
    ),
    Submitted: moment('SubmitTime', 'Submit'),
    [phase === 'pending' ? 'Expected start' : 'Started']: moment('StartTime', 'Start'),
    [phase === 'ended' ? 'Ended' : 'Ends by']: moment('EndTime', 'End'),
    Restarts: get('Restarts')?.replace(/^0$/, ''),
    Command: get('SubmitLine', 'Command'),
    Folder: get('WorkDir'),
    Output: get('StdOut'),
    Errors: get('StdErr') !== get('StdOut') && get('StdErr'),
    Comment: get('Comment'),
  }).flatMap(([name, value]) => (value ? [[name, value]] : []));
  const id = record.has('ArrayJobId')
    ? `${get('ArrayJobId') ?? ''}_${get('ArrayTaskId') ?? ''}`
    : get('JobId', 'JobID');
  return `${printable(`Job ${id ?? ''} (${get('JobName') ?? ''})`)}\n\n${formatTable(rows)}`;
}
