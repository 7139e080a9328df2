import { fractionAlong } from './axes';
import type { Figure, Point, Series } from './figure';
import type { Size } from './layout';

/** Points closer than this many pixels look like one. */
const GRAIN = 2;

/**
 * The points worth drawing: of those that would cover one another, the first. A line also keeps its end, and
 * the neighbours that carry it out of a zoomed frame.
 */
export function thin({ points, joined }: Series, { x, y }: Figure, frame: Size): Point[] {
  const [columns, rows] = [Math.ceil(frame.width / GRAIN), Math.ceil(frame.height / GRAIN)];
  const cells = points.map((point) => {
    const [across, up] = [fractionAlong(x, point.x), fractionAlong(y, point.y)];
    const inside = across >= 0 && across <= 1 && up >= 0 && up <= 1;
    return inside ? Math.floor(across * columns) * (rows + 1) + Math.floor(up * rows) : -1;
  });
  const taken = new Set<number>();
  return points.filter((_, index) => {
    const cell = cells[index] ?? -1;
    if (joined)
      return (
        cell !== cells[index - 1] || (cell === -1 && cells[index + 1] !== -1) || index === cells.length - 1
      );
    return cell !== -1 && !taken.has(cell) && taken.add(cell);
  });
}
