/** Each program's name, with the names that its `next` lists. */
export type Pipeline = ReadonlyMap<string, readonly string[]>;

/** The programs that run on the inputs: those that no `next` names. */
export function rootsOf(pipeline: Pipeline): string[] {
  const followers = new Set([...pipeline.values()].flat());
  return [...pipeline.keys()].filter((name) => !followers.has(name));
}

/** The programs, each after all that lead to it. Those in or behind a cycle are left out. */
export function inOrder(pipeline: Pipeline): string[] {
  const waiting = new Map<string, number>();
  for (const child of [...pipeline.values()].flat()) waiting.set(child, (waiting.get(child) ?? 0) + 1);
  const settled = rootsOf(pipeline);
  // An array's iterator also visits what is added on the way.
  for (const name of settled) {
    for (const child of pipeline.get(name) ?? []) {
      const left = (waiting.get(child) ?? 0) - 1;
      waiting.set(child, left);
      if (left === 0 && pipeline.has(child)) settled.push(child);
    }
  }
  return settled;
}

/** Each `next` that closes a cycle, as the programs from the one named round to the one that names it. */
export function* cyclesOf(pipeline: Pipeline): Generator<string[]> {
  const seen = new Set<string>();
  for (const start of pipeline.keys()) {
    if (seen.has(start)) continue;
    seen.add(start);
    const trail = [{ name: start, tried: 0 }];
    const depths = new Map([[start, 0]]);
    for (let top = trail.at(-1); top; top = trail.at(-1)) {
      const child = pipeline.get(top.name)?.[top.tried++];
      if (child === undefined) {
        depths.delete(top.name);
        trail.pop();
      } else if (depths.has(child)) {
        yield trail.slice(depths.get(child)).map(({ name }) => name);
      } else if (!seen.has(child)) {
        seen.add(child);
        depths.set(child, trail.push({ name: child, tried: 0 }) - 1);
      }
    }
  }
}
