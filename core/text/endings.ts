/** The last part of a path, its last two parts, and so on, with `/` between them on every system. */
export function endingsOf(path: string): string[] {
  const parts = path.split(/[/\\]/);
  return parts.map((_, length) => parts.slice(-1 - length).join('/'));
}

/** For each path, the shortest ending that no other has: `p01.pddl`, or `blocks/p01.pddl` if that repeats. */
export function shortestEndings(paths: Iterable<string>): Map<string, string> {
  const endings = new Map<string, string>();
  let open = [...new Set(paths)].map((path) => ({ path, start: path.length + 1, ending: '' }));
  while (open.length > 0) {
    const uses = new Map<string, number>();
    for (const one of open) {
      const { path, start } = one;
      one.start =
        start < 2 ? 0 : Math.max(path.lastIndexOf('/', start - 2), path.lastIndexOf('\\', start - 2)) + 1;
      one.ending = path.slice(one.start).replaceAll('\\', '/');
      uses.set(one.ending, (uses.get(one.ending) ?? 0) + 1);
    }
    open = open.filter(({ path, start, ending }) => {
      const isTold = start === 0 || (uses.get(ending) === 1 && ending !== '');
      if (isTold) endings.set(path, ending);
      return !isTold;
    });
  }
  return endings;
}
