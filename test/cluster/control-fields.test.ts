import { expect, test } from 'vitest';
import { localHost } from '../../core/hosts/local';
import { parseWords } from '../../core/slurm/control/command-line';
import type { Field, Restricted } from '../../core/slurm/control/model';
import { existsIn } from '../../core/slurm/control/offers';
import { planAction } from '../../core/slurm/control/plan';
import { readRelease, runPlan } from '../../core/slurm/control/run';
import { ACTIONS } from '../../core/slurm/control/table';
import { labCluster } from '../lab/fixtures';

const cluster = labCluster();
const actionOf = (name: string) => ACTIONS.find(({ entity, verb }) => `${entity} ${verb}` === name)!;

test('Slurm knows every field and entity that the table gives its release', async () => {
  const samples: Partial<Record<Field['kind'], string>> = {
    moment: 'now+1hour',
    hostlist: 'cpu01',
    dependency: 'singleton',
  };
  const wordOf = ({ key, kind, choices }: Field) =>
    kind === 'flag' ? key : `${key}=${choices?.[0]?.value ?? samples[kind] ?? '1'}`;
  // Slurm reads the fields before it looks for the item, so nothing is changed.
  const absent = {
    'job update': '999999',
    'node update': 'absent',
    'partition update': 'absent',
    'reservation update': 'absent',
  };
  const release = await readRelease(localHost);
  const exists = (part: Restricted) => existsIn(release, part);
  const calls = [
    ...Object.entries(absent).flatMap(([name, item]) =>
      actionOf(name)
        .fields!.filter((field) => exists(field) && !field.option)
        .map((field) => [name, item, wordOf(field)]),
    ),
    ...actionOf('controller show')
      .fields![0]!.choices!.filter(exists)
      .map(({ value }) => ['controller show', value]),
  ];
  const unknown: string[] = [];
  for (const [name = '', ...words] of calls) {
    const answer = await runPlan(localHost, planAction(parseWords(actionOf(name), words))).catch(String);
    if (/not supported|unknown parameter|invalid (input|entity)/i.test(answer))
      unknown.push(`${name} ${words.join(' ')}`);
  }
  expect(unknown).toEqual([]);
  expect(await cluster.run(['scontrol', 'update', 'JobId=999999', 'Bogus=1']).catch(String)).toContain(
    'not supported',
  );
});
