// How a node and a GPU look. Every state has a shape of its own, so that none rests on colour alone.
import type { NodeCondition } from '../../core/slurm/cluster/states';
import type { Gpu } from '../../core/slurm/gres';
import { gpuStateOf, type GpuState, type Spot } from '../../core/slurm/map/atlas';
import type { Box } from '../../core/slurm/map/layout';
import type { Palette } from './palette';

export type Pen = CanvasRenderingContext2D | OffscreenCanvasRenderingContext2D;

export interface NodeLook {
  readonly condition: NodeCondition;
  /** The share of its CPUs in use. */
  readonly load: number;
  /** The colour of whatever holds it. */
  readonly hue?: string;
  readonly letter?: string;
  /** Whether more rows than the lettered one share it. */
  readonly crowded?: boolean;
}

type Stroke = readonly [x1: number, y1: number, x2: number, y2: number];

const RISING: Stroke = [0, 1, 1, 0];
const STROKES: Partial<Record<NodeCondition, readonly Stroke[]>> = {
  down: [RISING, [0, 0, 1, 1]],
  drained: [RISING],
  draining: [RISING],
  reserved: [[0, 0.5, 1, 0.5]],
  maintenance: [
    [0, 0.5, 1, 0.5],
    [0.5, 0, 0.5, 1],
  ],
  unknown: [[0.5, 0.2, 0.5, 0.8]],
};

/** Paints in device pixels; `line` is the width of one CSS pixel. */
export function paintNode(pen: Pen, palette: Palette, look: NodeLook, box: Box, line: number): void {
  const { condition, load, letter, hue } = look;
  if (condition === 'power-saving') {
    paintDot(pen, hue ?? palette.outline, box);
    return;
  }
  const isOut = condition === 'down' || condition === 'drained';
  const alarm = alarmColor(condition, palette);
  if (hue && !isOut) fill(pen, hue, box, 0.28);
  if (!isOut) fill(pen, hue ?? palette.busy, lowerPart(box, load));
  const plainEdge = load === 0 ? palette.outline : palette.busy;
  const isTiny = box.width < 7 * line;
  const edge = palette.highContrast && !isTiny ? palette.outline : (hue ?? plainEdge);
  // In a few pixels an outline would swallow the cross or the slash.
  if (!isTiny || !STROKES[condition]) outline(pen, alarm ?? edge, box, line);
  stroke(pen, alarm ?? palette.outline, STROKES[condition] ?? [], box, line);
  if (isOut) return;
  if (letter) write(pen, palette.foreground, letter, box);
  if (letter && look.crowded) {
    fill(pen, palette.foreground, {
      x: box.x + box.width - 4 * line,
      y: box.y + 2 * line,
      width: 2 * line,
      height: 2 * line,
    });
  }
}

/** An idle GPU also shows whether its node is down or asleep. */
export type GpuLook = GpuState | 'down' | 'asleep';

export function gpuLookOf(gpu: Gpu, spot: Spot): GpuLook {
  const state = gpuStateOf(gpu, spot);
  if (state === 'unavailable' && spot.condition === 'down') return 'down';
  return state === 'free' && spot.condition === 'power-saving' ? 'asleep' : state;
}

/** Free GPUs are the brightest thing on the map: they are what people look for. */
export function paintGpu(
  pen: Pen,
  palette: Palette,
  look: GpuLook,
  box: Box,
  line: number,
  index?: number,
): void {
  if (look === 'asleep') {
    paintDot(pen, palette.free, box);
  } else if (look === 'down' || look === 'unavailable') {
    paintNode(pen, palette, { condition: look === 'down' ? 'down' : 'drained', load: 0 }, box, line);
  } else {
    fill(pen, look === 'free' ? palette.free : palette.busy, box);
    if (look === 'shared') fill(pen, palette.shared, lowerPart(box, 0.4));
    if (index !== undefined)
      write(pen, look === 'free' ? palette.background : palette.foreground, String(index), box);
  }
}

/** A small canvas for legends and cards, painted as the grid is. */
export function swatch(size: number, paint: (pen: Pen, box: Box, line: number) => void): HTMLCanvasElement {
  const canvas = document.createElement('canvas');
  canvas.className = 'swatch';
  canvas.width = canvas.height = Math.round(size * devicePixelRatio);
  canvas.style.width = canvas.style.height = `${size}px`;
  const pen = canvas.getContext('2d');
  if (pen) paint(pen, { x: 0, y: 0, width: canvas.width, height: canvas.height }, lineWidth());
  return canvas;
}

export function lineWidth(): number {
  return Math.max(1, Math.floor(devicePixelRatio));
}

export function fill(pen: Pen, color: string, { x, y, width, height }: Box, opacity = 1): void {
  pen.globalAlpha = opacity;
  pen.fillStyle = color;
  pen.fillRect(x, y, width, height);
  pen.globalAlpha = 1;
}

export function outline(pen: Pen, color: string, { x, y, width, height }: Box, line: number): void {
  pen.strokeStyle = color;
  pen.lineWidth = line;
  pen.strokeRect(x + line / 2, y + line / 2, width - line, height - line);
}

function alarmColor(condition: NodeCondition, palette: Palette): string | undefined {
  if (condition === 'down') return palette.error;
  return ['drained', 'draining', 'maintenance'].includes(condition) ? palette.warning : undefined;
}

function lowerPart(box: Box, share: number): Box {
  const height = Math.round(box.height * share);
  return { ...box, y: box.y + box.height - height, height };
}

function stroke(pen: Pen, color: string, strokes: readonly Stroke[], box: Box, line: number): void {
  pen.strokeStyle = color;
  pen.lineWidth = box.width > 10 * line ? 1.5 * line : line;
  pen.beginPath();
  for (const [x1, y1, x2, y2] of strokes) {
    pen.moveTo(box.x + x1 * box.width, box.y + y1 * box.height);
    pen.lineTo(box.x + x2 * box.width, box.y + y2 * box.height);
  }
  pen.stroke();
}

function paintDot(pen: Pen, color: string, { x, y, width, height }: Box): void {
  pen.fillStyle = color;
  pen.beginPath();
  pen.arc(x + width / 2, y + height / 2, width / 4, 0, 2 * Math.PI);
  pen.fill();
}

function write(pen: Pen, color: string, text: string, { x, y, width, height }: Box): void {
  pen.fillStyle = color;
  pen.font = `${Math.round(Math.min(height * 0.75, 0.3 * height + 6 * devicePixelRatio))}px sans-serif`;
  pen.textAlign = 'center';
  pen.textBaseline = 'middle';
  pen.fillText(text, x + width / 2, y + height * 0.54, width);
}
