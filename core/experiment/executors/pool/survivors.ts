// Programs die with their pool, unless its workers were killed in the same stroke. Linux lets us find those.
import type { Host } from '../../../hosts/host';
import type { Sighting } from '../observation';

export const SURVIVING: Sighting = {
  state: 'running',
  reason: 'Its pool was killed. The program goes on, but nothing will record how it ends.',
};

/** By run, the ids of the processes that still carry its mark. */
export async function findSurvivors(host: Host, tag: string): Promise<Map<number, string[]>> {
  const survivors = new Map<number, string[]>();
  if (host.name === null && process.platform !== 'linux') return survivors;
  const script =
    'PATH=$PATH:/usr/bin:/bin; printf "%s\\n" /proc/[0-9]*/environ | xargs grep -Hsao "TRELLIS_RUN=$1/[0-9]*"';
  const { stdout } = await host.run(['/bin/sh', '-c', script, 'sh', tag]);
  for (const [, pid = '', id] of stdout.matchAll(/^\/proc\/(\d+)\/.*\/(\d+)$/gm)) {
    survivors.set(Number(id), [...(survivors.get(Number(id)) ?? []), pid]);
  }
  return survivors;
}

export async function killSurvivors(host: Host, pids: readonly string[]): Promise<void> {
  await host.run(['/bin/sh', '-c', 'kill -9 "$@"', 'sh', ...pids]);
}
