import type { Box, Size } from '../../core/slurm/map/layout';
import { fill, type Pen } from './paint';
import type { Palette } from './palette';

export interface Sprite extends Size {
  readonly pixels: Uint32Array;
}

/** A cell's sprite, and the faded one once it has been needed. */
export interface Picture {
  readonly plain: Sprite;
  faded?: Sprite;
}

/** The cache starts afresh past this, so that a map left open for weeks does not grow. */
const MAX_SPRITES = 20_000;
const FADE = 0.8;

/**
 * Pictures of cells, each painted once. Copying their pixels is ten times quicker than drawing 40,000
 * shapes on a canvas without a graphics card, as over a remote desktop.
 */
export class Sprites {
  private readonly cache = new Map<string, Picture>();
  private readonly pen = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true });
  /** The background as one pixel. */
  readonly blank: number;

  constructor(readonly palette: Palette) {
    this.blank = this.paint({ width: 1, height: 1 }, () => undefined).pixels[0] ?? 0;
  }

  /** `key` must tell apart all that `size` and `paint` depend on. */
  get(key: string, size: () => Size, paint: (pen: Pen, box: Box) => void): Picture {
    let picture = this.cache.get(key);
    if (!picture) {
      if (this.cache.size >= MAX_SPRITES) this.cache.clear();
      this.cache.set(key, (picture = { plain: this.paint(size(), paint) }));
    }
    return picture;
  }

  faded(picture: Picture): Sprite {
    return (picture.faded ??= this.fade(picture.plain));
  }

  private paint({ width, height }: Size, paint: (pen: Pen, box: Box) => void): Sprite {
    const { pen } = this;
    if (!pen) throw new Error('This browser has no canvas.');
    if (pen.canvas.width < width) pen.canvas.width = width;
    if (pen.canvas.height < height) pen.canvas.height = height;
    const box = { x: 0, y: 0, width, height };
    fill(pen, this.palette.background, box);
    paint(pen, box);
    return { width, height, pixels: new Uint32Array(pen.getImageData(0, 0, width, height).data.buffer) };
  }

  private fade(sprite: Sprite): Sprite {
    const blank = new Uint8Array(Uint32Array.of(this.blank).buffer);
    const bytes = new Uint8Array(sprite.pixels.buffer).map(
      (value, at) => value + ((blank[at % 4] ?? 0) - value) * FADE,
    );
    return { ...sprite, pixels: new Uint32Array(bytes.buffer) };
  }
}

/** Copies a sprite onto a larger one, cut off at its edges. */
export function stamp(target: Sprite, { pixels, width, height }: Sprite, x: number, y: number): void {
  const [left, right] = [Math.max(0, -x), Math.min(width, target.width - x)];
  const bottom = Math.min(height, target.height - y);
  const into = target.pixels;
  for (let row = Math.max(0, -y); row < bottom; row++) {
    const [from, to] = [row * width, (y + row) * target.width + x];
    for (let column = left; column < right; column++) into[to + column] = pixels[from + column] ?? 0;
  }
}
