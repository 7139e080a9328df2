import { basename } from 'node:path';
import { compressHostlist, sortHosts } from '../../../core/slurm/hostlist';
import { positionsIn } from '../../../core/text/lines';
import type { Document } from '../../language';
import type { Workspace } from '../../workspace';
import { review } from '../checks/statements';
import { configBeside, configOf, includerOf } from '../config';
import type { Finding } from '../findings';
import { GRES_CONF } from '../keys/gres';
import { SLURM_CONF } from '../keys/slurm';
import { code, plain, table } from '../markdown';
import { memo } from '../../../core/memo';
import { clusterBeside, clusterOf } from '../slurm/cluster';
import { gresLabel } from '../slurm/node-gres';
import { statementAt } from '../syntax/find';
import type { Location, Pair, Statement } from '../syntax/parse';
import { formatCount } from '../values/numbers';
import { checkGroup } from './check-node';
import { checkRecord } from './check-record';
import { keepsAll, keptOf, ledgerOf, recordsByName, type Ledger } from './ledger';
import { isOneDevice, type GresRecord } from './records';
import { detectionOf, isUnused, setupOf, type NodeGroup, type Setup } from './setup';
import { Verdicts } from './verdicts';

const HEADER = ['GRES', 'Count', 'Devices', 'Cores', 'From'];

/** The nodes that a gres.conf or a slurm.conf gives GRES, in natural order. */
export function gresNodes(document: Document, workspace: Workspace): string[] {
  const { cluster, records } = setupFor(document, workspace);
  const hasGlobalLines = records.some(({ nodes, name }) => !nodes && name);
  const declared = cluster?.nodeLines.filter(({ gres }) => gres.length > 0 || hasGlobalLines) ?? [];
  return sortHosts([
    ...declared.flatMap(({ names }) => names),
    ...records.flatMap(({ nodes }) => nodes ?? []),
  ]);
}

/** What a node ends up with once slurmd has read both files, as Markdown. */
export function describeNodeGres(document: Document, node: string, workspace: Workspace): string {
  const setup = setupFor(document, workspace);
  const line = setup.cluster?.nodes.get(node);
  const group = {
    names: [node],
    line,
    records: setup.records.filter(({ nodes }) => nodes?.includes(node) ?? true),
  };
  const detection = detectionOf(group, setup);
  const rows = isUnused(setup) ? [] : rowsOf(group, setup, detection);
  const own = new Set<Statement | undefined>(group.records.map(({ statement }) => statement));
  const problems = problemsOf(group, setup).map(({ severity, code, message, at }) => {
    const isForeign = code.startsWith('slurm/') && !own.has(statementAt(at.document, at.start));
    const why = isForeign ? ", which is not this node's, but which every node must be able to read" : '';
    return `- **${severity}** (${placeOf(at)}${why}): ${plain(message)}`;
  });
  if (setup.readers?.has(node) === false)
    return `# GRES of ${code(node)}\n\nA comment in gres.conf says that the file is not this node's.`;
  return [
    `# GRES of ${code(node)}`,
    introduction(group, setup),
    rows.length > 0 ? table(HEADER, rows) : 'The node has no GRES.',
    ...(detection
      ? [
          `${code(`AutoDetect=${detection.value}`)} (${placeOf(detection)}) finds the GPUs. Run \`slurmd -G\` on the node to see them.`,
        ]
      : []),
    ...(problems.length > 0 ? ['## Problems', problems.join('\n')] : []),
  ].join('\n\n');
}

function setupFor(document: Document, workspace: Workspace): Setup {
  const isGres = basename(document.path).includes('gres') || includerOf(document, GRES_CONF, workspace);
  if (isGres && !includerOf(document, SLURM_CONF, workspace)) {
    const config = configOf(document, GRES_CONF, workspace);
    return setupOf(config, clusterBeside(config, workspace));
  }
  const main = configOf(document, SLURM_CONF, workspace);
  const gres = configBeside(main.root.path, GRES_CONF, workspace);
  const setup = setupOf(
    gres ?? { ...main, format: GRES_CONF, statements: [], settings: new Map() },
    clusterOf(main),
  );
  return gres ? setup : { ...setup, isComplete: false };
}

function introduction({ line }: NodeGroup, setup: Setup): string {
  const release = `The rules are those of Slurm ${setup.config.release}.`;
  if (isUnused(setup)) return 'slurm.conf has no `GresTypes`, which turns GRES off.';
  if (!line)
    return `${setup.cluster ? 'slurm.conf does not define this node' : 'There is no slurm.conf beside this file'}, so this is what gres.conf says. ${release}`;
  const pair = line.fields.get('gres');
  return `${pair ? `It must have ${code(pair.value)} (${placeOf(pair)})` : 'Its line in slurm.conf has no `Gres=`'}. ${release}`;
}

function rowsOf(
  { line, records }: NodeGroup,
  { cluster, isComplete }: Setup,
  detection: Pair | undefined,
): string[][] {
  return [...recordsByName(records, line?.gres ?? [], cluster?.gresTypes)].flatMap(([name, own]) => {
    const ledger = ledgerOf(name, own, line?.gres ?? []);
    const from = line?.fields.get('gres');
    if (name === 'gpu' && detection && from) {
      return ledger.wanted.map(({ type, count = 0 }) => [
        code(gresLabel(name, type)),
        `${formatCount(count)}, if found`,
        'detected',
        'detected',
        placeOf(from),
      ]);
    }
    const kept = line ? keptOf(ledger) : own.map(({ amount }) => amount);
    const rows = own.map((record, index) => recordRow(name, record, kept[index] ?? 0));
    return from ? [...rows, ...madeUpRows(ledger, from, isComplete)] : rows;
  });
}

function recordRow(
  name: string,
  { type, file, devices, amount, cores, statement }: GresRecord,
  kept: number,
): string[] {
  const isSplit = file && !isOneDevice(file) && devices.length === amount;
  const shown = isSplit ? devices.slice(0, kept) : devices;
  return [
    code(gresLabel(name, type?.value)),
    kept === amount ? formatCount(kept) : `${formatCount(kept)} of ${formatCount(amount)}`,
    shown.length > 0 ? code(compressHostlist(shown)) : '',
    cores ? code(cores.value) : 'any',
    placeOf(statement).replace(/^gres\\\.conf /, ''),
  ];
}

/** What only slurm.conf gives. That is no use for a GPU, unless a gres.conf that is not at hand has its devices. */
function madeUpRows(ledger: Ledger, from: Pair, isComplete: boolean): string[][] {
  if (keepsAll(ledger) && ledger.records.length > 0) return [];
  return ledger.wanted.flatMap(({ name, type }, index) => {
    const rest = ledger.missing[index] ?? 0;
    const count =
      name !== 'gpu'
        ? formatCount(rest)
        : isComplete
          ? `0 of ${formatCount(rest)}`
          : `${formatCount(rest)}, if its gres.conf has them`;
    return rest === 0 ? [] : [[code(gresLabel(name, type)), count, '', 'any', placeOf(from)]];
  });
}

function problemsOf(group: NodeGroup, setup: Setup): Finding[] {
  if (isUnused(setup)) return [];
  const own = new Set(group.records.map(({ statement }) => statement));
  const { findings: general, garbled } = review(setup.config);
  const findings = general.filter(({ at, severity, code }) => {
    const statement = statementAt(at.document, at.start);
    const isUnreadable = code === 'slurm/unknown-key' || (statement && garbled.has(statement));
    return statement && (own.has(statement) || (isUnreadable && severity === 'error'));
  });
  for (const record of group.records) checkRecord(record, setup, findings);
  const verdicts = new Verdicts(setup);
  for (const verdict of checkGroup(group, setup)) verdicts.add({ ...verdict, against: undefined }, group);
  return [...findings, ...verdicts.findings()];
}

const positions = new WeakMap<Document, ReturnType<typeof positionsIn>>();

function placeOf({ document, start }: Location): string {
  const positionOf = memo(positions, document, () => positionsIn(document.text));
  return `${plain(basename(document.path))} line ${positionOf(start).line + 1}`;
}
