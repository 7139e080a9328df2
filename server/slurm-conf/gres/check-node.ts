import { isShared } from '../slurm/node-gres';
import type { Pair } from '../syntax/parse';
import { checkCores, checkCoresEverywhere } from './check-cores';
import { checkCounts, checkMixedTypes } from './check-counts';
import {
  checkDetection,
  checkDevices,
  checkFlagAgreement,
  checkLinkCounts,
  checkUniformity,
} from './check-lines';
import { checkBothKinds, checkEmptyShares, checkSharedCounts, checkSharedDevices } from './check-sharing';
import { ledgerOf, recordsByName, totalWanted, type Ledger } from './ledger';
import { givesAny, type GresRecord } from './records';
import { describesItself, detectionOf, type NodeGroup, type Setup } from './setup';
import type { Verdict } from './verdicts';

/** All that goes wrong when a node of the group reads its lines. */
export function checkGroup(group: NodeGroup, setup: Setup): Verdict[] {
  const { line, records } = group;
  const { release } = setup.config;
  if (line && describesItself(line, release)) return [];
  const detection = detectionOf(group, setup);
  const byName = recordsByName(records, line?.gres ?? [], setup.cluster?.gresTypes);
  const verdicts: Verdict[] = [];
  const add = (found: Verdict | readonly Verdict[] | undefined) => {
    if (found && 'code' in found) verdicts.push(found);
    else if (found) for (const verdict of found) verdicts.push(verdict);
  };
  add(checkDetection(records, release));
  add(checkFlagAgreement(records, release));
  add(checkBothKinds(byName.get('mps'), byName.get('shard')));
  for (const [name, all] of byName) {
    add(checkUniformity(name, all));
    const own = all.filter(givesAny);
    add(checkDevices(name, own, line));
    if (line) for (const { cores } of own) add(cores && checkCores(cores, line.shape, release));
    if (detection && name === 'gpu') continue;
    add(checkCoresEverywhere(name, own));
    if (!isShared(name) && setup.isComplete) add(checkLinkCounts(own));
    if (!line && name === 'gpu' && setup.isComplete && !setup.cluster) add(checkAnyFile(own));
  }
  const isRefused = verdicts.some(({ effect }) => effect === 'stops');
  if (!isRefused) add(checkAgainstGres(group, byName, detection, setup));
  return verdicts;
}

/** Without slurm.conf there are no counts to compare, but a GPU still needs a file. */
function checkAnyFile(records: readonly GresRecord[]): Verdict | undefined {
  const at = records.find(({ file, isSound }) => !file && isSound)?.name;
  const cause = 'A GPU counts only with a File, or when AutoDetect finds it.';
  return at && { code: 'gres/gpu-without-file', effect: 'passes', cause, at };
}

function checkAgainstGres(
  { line, records }: NodeGroup,
  byName: ReadonlyMap<string, GresRecord[]>,
  detection: Pair | undefined,
  setup: Setup,
): Verdict[] {
  if (!line || !setup.isComplete || !setup.cluster?.gresTypes || records.some(({ isSound }) => !isSound))
    return [];
  const state = line.fields.get('state')?.value.toUpperCase();
  // A placeholder runs no slurmd yet, so it needs no lines.
  if (state === 'FUTURE' && records.every(({ nodes }) => !nodes)) return [];
  const ledgers = [...byName].map(([name, own]) => ledgerOf(name, own.filter(givesAny), line.gres));
  const gpus = ledgers.find(({ name }) => name === 'gpu');
  return ledgers.flatMap((ledger) => {
    if (detection && ledger.name === 'gpu') return checkDetected(ledger, detection, state === 'CLOUD', setup);
    if (!isShared(ledger.name)) return checkCounts(ledger, setup);
    if (detection && ledger.wanted.some(({ type }) => type)) return [];
    return [
      ...checkCounts(ledger, setup),
      ...checkSharedCounts(ledger, setup),
      ...checkEmptyShares(ledger, byName.get(ledger.name)?.[0]),
      ...(detection ? [] : checkSharedDevices(ledger, gpus, setup)),
    ];
  });
}

/** What the hardware supplies cannot be counted here. */
function checkDetected(ledger: Ledger, at: Pair, isCloud: boolean, setup: Setup): Verdict[] {
  const mixed = checkMixedTypes(ledger, setup);
  if (mixed) return [mixed];
  if (!isCloud || totalWanted(ledger) === 0 || ledger.records.length > 0) return [];
  const cause =
    'The controller cannot detect the GPUs of a cloud node that is powered down, so give them a line with File.';
  return [{ code: 'gres/autodetect', effect: 'passes', cause, at }];
}
