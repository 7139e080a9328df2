import { isAtLeast } from '../../../core/slurm/releases';
import type { Config } from '../config';
import { error, quoted, replacing, warning } from '../findings';
import { valueOf } from '../syntax/parse';
import { parseInteger } from '../values/numbers';
import { itemsOf } from '../values/type';
import { fatal, logged, STOPS, type Check } from './conflicts';

export const priority: Check = (get, { config }) => {
  const halfLife = get('prioritydecayhalflife');
  const weights = ['age', 'assoc', 'fairshare', 'jobsize', 'partition', 'qos'].flatMap(
    (factor) => get(`priorityweight${factor}`) ?? [],
  );
  const total = weights.reduce((sum, { value }) => sum + (parseInteger(value) ?? 0), 0);
  const last = weights.toSorted((a, b) => a.start - b.start).at(-1);
  const neverDecays = halfLife && /^[0:-]+$/.test(halfLife.value) && !get('priorityusageresetperiod');
  return [
    neverDecays && fatal(halfLife, 'Without decay, PriorityUsageResetPeriod must be set.'),
    last &&
      total >= 2 ** 32 &&
      isMultifactor(config) &&
      logged(last, 'The priority weights add up to more than a priority can hold.'),
  ];
};

export const accounting: Check = (get, { config, partitions }) => {
  const type = get('accountingstoragetype')?.value ?? 'accounting_storage/none';
  if (type !== 'accounting_storage/none') return [];
  const [enforce, tres, gather] = [
    get('accountingstorageenforce'),
    get('accountingstoragetres'),
    get('jobacctgathertype'),
  ];
  const needs = 'needs AccountingStorageType=accounting_storage/slurmdbd.';
  const isLost =
    gather &&
    !gather.value.endsWith('/none') &&
    (get('jobcomptype')?.value ?? 'jobcomp/none') === 'jobcomp/none';
  const weights = isMultifactor(config) ? [get('priorityweightfairshare'), get('priorityweightage')] : [];
  const qosLists = new Set(
    partitions.flatMap(({ fields }) => [fields.get('allowqos'), fields.get('denyqos')]),
  );
  return [
    ...weights.map(
      (pair) => pair && Boolean(parseInteger(pair.value)) && logged(pair, `${pair.key} ${needs}`),
    ),
    ...[...qosLists].map(
      (pair) => pair && pair.value.toUpperCase() !== 'ALL' && logged(pair, `${pair.key} ${needs}`),
    ),
    enforce && logged(enforce, `AccountingStorageEnforce ${needs}`),
    tres &&
      /(^|,)(gres|license|bb|ic)\//i.test(tres.value) &&
      fatal(tres, `Tracking further resources ${needs}`),
    isLost && logged(gather, "Jobs' usage is measured, but no AccountingStorageType stores it."),
  ];
};

export const resourceWeights: Check = (get, { partitions, nodeLines, config }) => {
  const tracked = new Set(
    itemsOf(
      `cpu,mem,energy,node,billing,fs/disk,vmem,pages,${get('accountingstoragetres')?.value ?? ''}`.toLowerCase(),
    ).map(({ text }) => text),
  );

  const pairs = new Set([
    ...partitions.map(({ fields }) => fields.get('tresbillingweights')),
    ...nodeLines.map(({ fields }) => fields.get('tresweights')),
    isMultifactor(config) ? get('priorityweighttres') : undefined,
  ]);
  // slurmdbd remembers resources that were tracked once, and they stay valid.
  const report = get('accountingstoragetype')?.value.endsWith('/slurmdbd') ? warning : error;
  return [...pairs].flatMap((pair) =>
    itemsOf(pair?.value ?? '').map(({ text, offset }) => {
      const [name = '', weight] = text.split('=');
      if (
        !pair ||
        tracked.has(name.toLowerCase()) ||
        (weight === undefined && pair.id !== 'priorityweighttres')
      )
        return undefined;
      const at = valueOf(pair, offset, offset + name.length);
      if (tracked.has(name.trim().toLowerCase())) {
        return error('slurm/invalid-value', at, `Slurm takes the space for a part of the name. ${STOPS}`, {
          fix: replacing(at, name.trim(), 'Remove the space'),
        });
      }
      const message = `${quoted(name)} has a weight but is not in AccountingStorageTRES. slurmctld ${report === error ? 'will' : 'may'} not start.`;
      return report('slurm/conflict', at, message);
    }),
  );
};

export function isMultifactor({ settings, release }: Config): boolean {
  const type = settings.get('prioritytype');
  return type ? type.value === 'priority/multifactor' : isAtLeast(release, '23.11');
}
