import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { LoginError } from '../../core/hosts/ssh/errors';
import { readGpuHolders } from '../../core/slurm/cluster/gpu-holders';
import type { ClusterSnapshot, GpuHolder } from '../../core/slurm/cluster/model';
import { MAX_BACKOFF_SECONDS } from '../../core/slurm/cluster/poller';
import { ClusterReader } from '../../core/slurm/cluster/reader';
import { parseHostlist } from '../../core/slurm/hostlist';
import { Atlas } from '../../core/slurm/map/atlas';
import { mapDataOf } from '../../core/slurm/map/data';
import { NO_FILTERS } from '../../core/slurm/map/filters';
import { Letters } from '../../core/slurm/map/letters';
import { viewOf, type MapView } from '../../core/slurm/map/view';
import { withCluster } from '../connect';
import type { GlobalOptions } from '../options';
import { printable, printJson } from '../output';
import { listenForKeys } from './keys';
import { formatMap, mapAsJson } from './text';

export interface MapOptions extends GlobalOptions {
  readonly display: keyof typeof MODES;
  readonly nodes?: string;
  readonly iterate?: number;
  readonly noheader?: boolean;
  readonly showHidden?: boolean;
  readonly holders?: boolean;
  readonly quiet?: boolean;
}

/** Slurm names a job's GPUs only when asked about that job, so holders are for a few nodes at a time. */
const MAX_HOLDER_NODES = 16;

const MODES = { j: 'jobs', s: 'partitions', r: 'reservations', g: 'gres' } as const;
const INTERRUPTED = 130;
const CLEAR_SCREEN = '\x1b[H\x1b[2J';

export async function printMap(options: MapOptions): Promise<void> {
  // A mistake in the hostlist should not cost a login first.
  parseHostlist(options.nodes ?? '');
  await withCluster(options, async (host) => {
    const reader = new ClusterReader();
    const letters = new Letters();
    let snapshot = await reader.read(host, { allUsers: true });
    let shown = options;
    await print(host, snapshot, letters, shown);
    if (options.iterate === undefined) return;
    const quit = new AbortController();
    const draw = () => print(host, snapshot, letters, shown);
    // A key draws the last poll again, and asks Slurm nothing.
    const onKey = (key: string) => {
      if (key === 'interrupt') process.exitCode = INTERRUPTED;
      if (['q', 'return', 'interrupt'].includes(key)) quit.abort();
      if (key === 'h') shown = { ...shown, showHidden: !shown.showHidden };
      else if (key in MODES) shown = { ...shown, display: key as keyof typeof MODES };
      else return;
      print(host, snapshot, letters, { ...shown, holders: false }).catch((error: unknown) =>
        console.error(printable(messageOf(error))),
      );
    };
    const stop =
      process.stdin.isTTY && process.stdout.isTTY && !options.json ? listenForKeys(onKey) : undefined;
    const poll = async () => {
      snapshot = await reader.read(host, { allUsers: true });
      if (!quit.signal.aborted) await draw();
    };
    quit.signal.addEventListener('abort', () => stop?.());
    await repeat(poll, options.iterate, quit.signal, options.quiet).finally(stop);
  });
}

/** A failed poll leaves the last map on the screen, and makes the next wait longer. */
async function repeat(
  draw: () => Promise<void>,
  seconds: number,
  signal: AbortSignal,
  quiet = false,
): Promise<void> {
  for (let wait = seconds; ;) {
    if (await sleep(wait * 1000, false, { signal }).catch(() => true)) return;
    try {
      await draw();
      wait = seconds;
    } catch (error) {
      // Trying a refused login again and again could lock the account.
      if (!(error instanceof UserError) || error instanceof LoginError) throw error;
      wait = Math.max(seconds, Math.min(MAX_BACKOFF_SECONDS, wait * 2));
      if (!quiet)
        console.error(`The map is out of date: ${printable(error.reason)} Trying again in ${wait} s.`);
    }
  }
}

async function print(host: Host, snapshot: ClusterSnapshot, letters: Letters, options: MapOptions) {
  const filters = { ...NO_FILTERS, nodes: options.nodes ?? '', showHidden: options.showHidden ?? false };
  const view = viewOf(new Atlas(mapDataOf(snapshot)), { mode: MODES[options.display], filters }, letters);
  if (options.nodes && view.filtered.spots.length === 0) {
    throw new UserError(
      `No node matches "${options.nodes}".`,
      'Check the names, or add --show-hidden for the nodes of hidden partitions.',
    );
  }
  const holders =
    options.holders && view.mode === 'gres' ? await readHolders(host, view) : new Map<string, never>();
  if (options.json) {
    printJson(mapAsJson(view, holders));
    return;
  }
  const { isTTY, columns } = process.stdout;
  const text = formatMap(view, { header: !options.noheader, width: isTTY ? columns : 80, holders });
  if (options.iterate === undefined) console.log(text);
  else console.log(isTTY ? CLEAR_SCREEN + text : `${text}\n`);
}

async function readHolders(host: Host, view: MapView): Promise<Map<string, GpuHolder[]>> {
  const busy = view.spots.filter(({ gpus }) => gpus.some(({ use }) => use !== 'free'));
  if (busy.length > MAX_HOLDER_NODES) {
    throw new UserError(
      `GPUs are in use on ${busy.length} nodes, and --holders asks about at most ${MAX_HOLDER_NODES}.`,
      'Choose some with -n.',
    );
  }
  const holders = new Map<string, GpuHolder[]>();
  for (const { node } of busy) holders.set(node.name, await readGpuHolders(host, node.name));
  return holders;
}
