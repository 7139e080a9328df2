// Stored experiments are updated against this choice, so it must never change.

/**
 * The points of a grid with sides `sizes`, shuffled in one fixed order: the function gives the nth. Only as much
 * of the shuffle is done as is asked for, so the grid may be of any size.
 */
export function shuffledGrid(sizes: readonly number[]): (nth: number) => readonly number[] {
  const sides = sizes.map((size) => BigInt(Math.min(size, Number.MAX_SAFE_INTEGER)));
  const total = sides.reduce((all, side) => all * side, 1n);
  const random = splitMix64();
  const moved = new Map<bigint, bigint>();
  const points: number[][] = [];
  return (nth) => {
    while (points.length <= nth) {
      // A step of Fisher and Yates's shuffle, on an array of which only the changes are kept.
      const here = BigInt(points.length);
      let draw = random();
      for (let rest = total; rest > 0n; rest >>= 64n) draw = (draw << 64n) | random();
      const there = here + (draw % (total - here));
      let index = moved.get(there) ?? there;
      moved.set(there, moved.get(here) ?? here);
      moved.delete(here);
      points.push(
        sides.map((side) => {
          const position = Number(index % side);
          index /= side;
          return position;
        }),
      );
    }
    return points[nth] ?? [];
  };
}

function splitMix64(): () => bigint {
  let state = 0n;
  return () => {
    state = BigInt.asUintN(64, state + 0x9e3779b97f4a7c15n);
    const once = BigInt.asUintN(64, (state ^ (state >> 30n)) * 0xbf58476d1ce4e5b9n);
    const twice = BigInt.asUintN(64, (once ^ (once >> 27n)) * 0x94d049bb133111ebn);
    return twice ^ (twice >> 31n);
  };
}
