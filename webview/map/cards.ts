// The largest zoom: each node as a card with its name, its load, and its jobs or its GPUs.
import { gresLabel, isShared, type Gpu, type NodeGres } from '../../core/slurm/gres';
import { gpuStateOf, type Spot } from '../../core/slurm/map/atlas';
import type { Group } from '../../core/slurm/map/groups';
import { boxOf, type Cell, type Size } from '../../core/slurm/map/layout';
import { formatUse, type Mode } from '../../core/slurm/map/modes';
import { h, type Child } from '../shared/dom';
import type { Palette } from './palette';
import { conditionSwatch, letterChip, meter } from './parts';
import { knownHolders, type Scene } from './scene';

export const CARD_GAP = 8;

// These agree with the sizes in cards.css.
const WIDTH = 196;
const HEAD_HEIGHT = 36;
const LINE_HEIGHT = 20;
const GPU_ROW_HEIGHT = 40;
const GPUS_PER_ROW = 4;
const MAX_CHIPS = 6;
const MAX_ID_LENGTH = 5;

export function cardSize(group: Group, mode: Mode): Size {
  const heights = group.slots.map((spot) => (spot ? bodyHeight(spot, mode) : 0));
  return { width: WIDTH, height: HEAD_HEIGHT + heights.reduce((a, b) => Math.max(a, b), 0) };
}

export function card(scene: Scene, cell: Cell, palette: Palette): HTMLElement {
  const { spot } = cell;
  const { x, y, width, height } = boxOf(cell);
  return h(
    'div',
    {
      class: `card ${spot.condition}`,
      attributes: { 'data-node': spot.node.name },
      style: { left: `${x}px`, top: `${y}px`, width: `${width}px`, height: `${height}px` },
    },
    line(conditionSwatch(spot.condition, palette), h('strong', {}, spot.node.name), muted(spot.condition)),
    ...(scene.view.mode === 'gres'
      ? spot.node.gres.flatMap((gres) => resource(scene, spot, gres))
      : summary(scene, spot)),
  );
}

function bodyHeight({ node, gpus }: Spot, mode: Mode): number {
  if (mode !== 'gres') return LINE_HEIGHT * (gpus.length > 0 ? 4 : 3);
  const rows = ({ name, indices }: NodeGres) =>
    name === 'gpu' ? Math.ceil(indices.length / GPUS_PER_ROW) : 0;
  return node.gres.reduce((sum, gres) => sum + LINE_HEIGHT + rows(gres) * GPU_ROW_HEIGHT, 0);
}

function summary(scene: Scene, spot: Spot): Child[] {
  const { node, gpus } = spot;
  const gauge = (label: string, bar: HTMLElement, value: string) =>
    line(h('span', { class: 'muted label' }, label), bar, h('span', { class: 'value' }, value));
  const memory = node.usedMemoryMb / node.memoryMb || 0;
  const busyGpus = gpus.filter(({ use }) => use !== 'free').length;
  // As in the bars above it, what is filled is in use.
  const pips = gpus.map((gpu) => h('span', { class: gpu.use === 'used' ? 'load' : gpuStateOf(gpu, spot) }));
  const letters = scene.view.rowsOn(spot).flatMap((row) => scene.view.letterOf(row) ?? []);
  return [
    gauge('CPU', meter(['load', node.usedCpus / node.cpus]), `${node.usedCpus}/${node.cpus} used`),
    gauge('Mem', meter(['load', memory]), `${Math.round(memory * 100)}% used`),
    gpus.length > 0 &&
      gauge('GPU', h('span', { class: 'meter pips' }, ...pips), `${busyGpus}/${gpus.length} used`),
    line(
      ...letters.slice(0, MAX_CHIPS).map(letterChip),
      letters.length > MAX_CHIPS && muted(`+${letters.length - MAX_CHIPS}`),
      node.reason !== null && h('em', { class: 'muted' }, node.reason),
    ),
  ];
}

function resource(scene: Scene, spot: Spot, gres: NodeGres): Child[] {
  const isGpu = gres.name === 'gpu';
  const gpus = isGpu ? spot.gpus.filter(({ index }) => gres.indices.includes(index)) : [];
  const free = gpus.filter((gpu) => gpuStateOf(gpu, spot) === 'free').length;
  const name = isGpu ? (gres.type ?? 'gpu') : isShared(gres.name) ? gres.name : gresLabel(gres);
  return [
    line(h('span', { class: 'name' }, name), muted(isGpu ? `${free} free` : formatUse(gres))),
    isGpu && h('div', { class: 'gpus' }, ...gpus.map((gpu) => gpuCell(scene, spot, gpu))),
  ];
}

function gpuCell(scene: Scene, spot: Spot, gpu: Gpu): HTMLElement {
  const state = gpuStateOf(gpu, spot);
  const jobs = knownHolders(scene, spot).filter(({ index }) => index === gpu.index);
  const { used = null, total = null } = gpu.shards ?? {};
  const isCounted = state === 'shared' && used !== null && total !== null;
  const word = isCounted ? `${used}/${total}` : state === 'unavailable' ? 'n/a' : state;
  return h(
    'div',
    {
      class: `gpu ${state}`,
      attributes: { 'data-index': String(gpu.index) },
      style: isCounted ? { '--share': `${(used / total) * 100}%` } : {},
    },
    h('strong', {}, `GPU ${gpu.index}`),
    h('span', {}, jobs.length === 1 && !isCounted ? shortId(jobs[0]?.jobId ?? '') : word),
  );
}

/** It is the last digits that tell jobs apart. */
function shortId(id: string): string {
  return id.length > MAX_ID_LENGTH ? `…${id.slice(1 - MAX_ID_LENGTH)}` : `#${id}`;
}

function line(...children: Child[]): HTMLElement {
  return h('div', { class: 'line' }, ...children);
}

function muted(text: string): HTMLElement {
  return h('span', { class: 'muted' }, text);
}
