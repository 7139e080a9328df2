import { describe, expect, test } from 'vitest';
import type { ClusterUser } from '../../../core/slurm/cluster/model';
import { parseWords } from '../../../core/slurm/control/command-line';
import type { Action } from '../../../core/slurm/control/model';
import { mayTake } from '../../../core/slurm/control/offers';
import { checkRelease, MAX_COMMANDS_PER_ACTION, planAction } from '../../../core/slurm/control/plan';
import { actionId, ACTIONS } from '../../../core/slurm/control/table';
import { jobsNamed, jobSubjects } from '../../../core/slurm/control/targets';
import { jobsOf, snapshotOf } from './samples';

function actionOf(name: string): Action {
  const found = ACTIONS.find(({ entity, verb }) => `${entity} ${verb}` === name);
  if (!found) throw new Error(`No action "${name}".`);
  return found;
}

function requestOf(line: string) {
  const [entity, verb, ...words] = line.split(' ');
  return parseWords(actionOf(`${entity} ${verb}`), words);
}

const commandsOf = (line: string) => planAction(requestOf(line)).commands.map((command) => command.join(' '));

describe('the table', () => {
  test('has unique ids and titles, and no command that names a field it lacks', () => {
    expect(new Set(ACTIONS.map(actionId)).size).toBe(ACTIONS.length);
    expect(new Set(ACTIONS.map(({ title }) => title)).size).toBe(ACTIONS.length);
    for (const { command, fields = [] } of ACTIONS) {
      const known = ['list', 'one', 'words', 'fields', ...fields.map(({ key }) => key)];
      expect(known).toEqual(expect.arrayContaining(command.match(/(?<=\{)\w+/g) ?? []));
    }
  });

  const offered = (user: Partial<ClusterUser>, release = '24.05', allowsUserTop = false) => {
    const usual = snapshotOf();
    const standing = { user: { ...usual.user, ...user }, info: { ...usual.info, release, allowsUserTop } };
    return ACTIONS.filter((action) => mayTake(standing, action)).map(actionId);
  };

  test.each([
    ['jobCancel', ['user', 'operator', 'administrator']],
    ['jobSuspend', ['operator', 'administrator']],
    ['reservationCreate', ['operator', 'administrator']],
    ['nodeDrain', ['administrator']],
    ['controllerShutdown', ['administrator']],
  ])('offers %s to %s', (id, roles) => {
    const all = ['user', 'operator', 'administrator'] as const;
    expect(all.filter((role) => offered({ role }).includes(id))).toEqual(roles);
  });

  test("offers top to users where the site allows it, and another's job to its coordinator", async () => {
    expect([false, true].map((allowed) => offered({}, '24.05', allowed).includes('jobTop'))).toEqual([
      false,
      true,
    ]);
    const [job] = await jobsOf({ JobArrayID: '1', UserName: 'bob' });
    const { info, user } = snapshotOf();
    const may = (coordinates: string[]) =>
      mayTake({ info, user: { ...user, coordinates } }, actionOf('job cancel'), job);
    expect([may([]), may(['biology']), may(['physics'])]).toEqual([false, false, true]);
  });

  test('offers only what the release has', () => {
    const hasAbort = (release: string) =>
      offered({ role: 'administrator' }, release).includes('controllerAbort');
    expect(['23.02', '23.11'].map(hasAbort)).toEqual([true, false]);
    expect(() => checkRelease(requestOf('controller show frontend'), '24.11')).not.toThrow();
    expect(() => checkRelease(requestOf('controller show frontend'), '25.05')).toThrow('has no "frontend"');
  });
});

describe('a request', () => {
  test.each([
    ['job hold 1,2 7_[2-99%2]', ['scontrol hold 1,2,7_[2-99]']],
    ['job cancel 7_[1,3-9:2] 8+1', ['scancel --verbose 7_[1,3,5,7,9] 8+1']],
    ['job signal 1 Signal=usr1', ['scancel --verbose --signal=USR1 --full 1']],
    [
      'job update 1 name=x Comment= ResetAccrueTime Nice',
      ['scontrol update JobId=1 JobName=x Comment= ResetAccrueTime Nice=100'],
    ],
    [
      'job update 1 2 TimeLimit+=30',
      ['scontrol update JobId=1 TimeLimit=+30', 'scontrol update JobId=2 TimeLimit=+30'],
    ],
    ['job update 1 MinMemoryNode=1.5gb', ['scontrol update JobId=1 MinMemoryNode=1536']],
    ['job notify 1 Message=-h', ['scontrol -- notify 1 -h']],
    ['job notify 1 Message={list}$&', ['scontrol notify 1 {list}$&']],
    ['node reboot n[1-2] n7 ASAP nextstate=down', ['scontrol reboot ASAP NextState=DOWN n[1-2],n7']],
    ['reservation update r Users-=bob', ['scontrol update ReservationName=r Users-=bob']],
    ['reservation update r Duration=+30', ['scontrol update ReservationName=r Duration+=30']],
    ['partition delete a b', ['scontrol delete PartitionName=a', 'scontrol delete PartitionName=b']],
    ['controller set-debug debug2', ['scontrol setdebug debug2']],
    ['controller shutdown', ['scontrol shutdown']],
  ])('%s', (line, commands) => expect(commandsOf(line)).toEqual(commands));

  test.each([
    ['job cancel', 'No job is named'],
    ['job cancel --user=bob', 'has no field'],
    ['job cancel all', "not a job's id"],
    ['job cancel 1.0', "not a job's id"],
    ['step cancel 1', 'is a whole job'],
    ['job update 1', 'nothing to change'],
    ['job update 1 TimeLimt=5', 'Did you mean TimeLimit?'],
    ['job update 1 TimeLimit=2x', '"2x" is not valid for TimeLimit'],
    ['job update 7_[1-3] TimeLimit=+5', 'Give the whole new limit'],
    ['job update 8+1 TimeLimit-=5', 'Give the whole new limit'],
    ['job update 1 Partition=', 'Partition cannot be empty'],
    ['job update 1 Comment+=x', 'does not take +='],
    ['job dependency 1 Dependency=afterok', 'not valid for Dependency'],
    ['node drain n1', 'needs Reason'],
    ['node resume n[1-', 'never closed'],
    ['node resume -a', "cannot be a node's name"],
    ['controller set-debug loud', 'Give one of: quiet'],
  ])('%s is refused', (line, message) => expect(() => commandsOf(line)).toThrow(message));

  test('a long selection is batched, up to a limit', () => {
    const ids = (count: number) => Array.from({ length: count }, (_, index) => index + 1).join(' ');
    expect(commandsOf(`job cancel ${ids(5000)}`)).toHaveLength(25);
    expect(() => commandsOf(`job show ${ids(MAX_COMMANDS_PER_ACTION + 1)}`)).toThrow('Choose fewer jobs');
  });

  test.each([
    ['job hold 1', false],
    ['job cancel 1', true],
    ['job update 1 Comment=x', false],
    ['job update 1 TimeLimit=5', true],
    ['job update 1 TimeLimit=+5', false],
    ['node update n1 Weight=2', false],
    ['node update n1 State=DOWN Reason=x', true],
    ['reservation create r Duration=5', false],
    ['reservation update r Duration=5', true],
    ['reservation delete r', true],
  ])('%s asks first: %s', (line, asks) => expect(planAction(requestOf(line)).dangers.length > 0).toBe(asks));
});

describe("an array's targets", async () => {
  const jobs = await jobsOf(
    { JobArrayID: '7_0', JobID: '11' },
    { JobArrayID: '7_1', JobID: '12' },
    { JobArrayID: '7_[2-9%2]', State: 'PENDING' },
    { JobArrayID: '8+0' },
    { JobArrayID: '8+1', JobID: '9' },
  );

  test.each([
    ['job cancel', ['7'], ['7']],
    ['job cancel', ['7_[2-9%2]'], ['7_[2-9]']],
    ['job cancel', ['7_1', '7_[2-9%2]'], ['7_[1-9]']],
    ['job cancel', ['12', '7_5'], ['7_[1,5]']],
    ['job cancel', ['8+1'], ['8+1']],
    ['job cancel', ['8'], ['8']],
    ['job update', ['8'], ['8+0', '8+1']],
    ['job signal', ['8'], ['8+0', '9']],
    ['job cancel', ['99'], []],
    ['job notify', ['7_1', '8+1'], ['12', '9']],
    ['job script', ['7'], ['11']],
    ['job script', ['8+1'], ['8']],
    ['job show', ['7_[2-9%2]'], ['7']],
  ])('%s %j', (action, names, targets) => {
    expect(jobSubjects(actionOf(action), jobsNamed(names, jobs), jobs).targets).toEqual(targets);
  });
});

test.each([
  ['controller show topology node=cpu01', 'scontrol -a show topology node=cpu01'],
  ['controller show aliases future', 'scontrol -a show aliases future'],
  ['controller show node Future= Hide=', 'scontrol -a --future --hide show node'],
  ['controller show bbstat --all', 'scontrol -a -- show bbstat --all'],
  ['controller set-debug-flags +Gres -Backfill', 'scontrol -- setdebugflags +Gres -Backfill'],
  ['job update 7 Comment=x Uid=ada', 'scontrol --uid=ada update JobId=7 Comment=x'],
  ['job hold sBEHMA8F6D2J00', 'scontrol hold sBEHMA8F6D2J00'],
  ['job show 7_[2-9] 8_1', 'scontrol -a -d show job 7;scontrol -a -d show job 8_1'],
])('%s is spelt as %s', (line, spelt) => expect(commandsOf(line).join(';')).toBe(spelt));

test.each([
  ['node power-up n1', '23.11', '24.05'],
  ['node power-down n1 Reason=x', '24.11', '25.05'],
  ['partition update p Nodes+=n1', '23.02', '23.11'],
  ['job hold sBEHMA8F6D2J00', '25.11', '26.05'],
])('%s is refused on %s, and taken on %s', (line, before, first) => {
  expect(() => checkRelease(requestOf(line), before)).toThrow(`It came with ${first}`);
  expect(() => checkRelease(requestOf(line), first)).not.toThrow();
});

test('coordinators may suspend from 24.05', () => {
  const { info, user } = snapshotOf();
  const may = (release: string) =>
    mayTake(
      { info: { ...info, release }, user: { ...user, coordinates: ['physics'] } },
      actionOf('job suspend'),
    );
  expect(['23.11', '24.05'].map(may)).toEqual([false, true]);
});
