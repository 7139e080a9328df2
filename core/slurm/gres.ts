/** An amount of a generic resource, such as two GPUs of type a100. */
export interface GresCount {
  readonly name: string;
  readonly type: string | null;
  readonly count: number;
}

/** One item of a list such as `gpu:a100:3(IDX:0-2),shard:3(3/4,0/4)`. */
export interface GresEntry extends GresCount {
  readonly consumable: boolean;
  /** From `(IDX:…)`. */
  readonly indices?: readonly number[];
  /** From `(3/4,0/4)`: for each device in turn. */
  readonly shares?: readonly Share[];
}

/** How many of a GPU's shards are in use; null where Slurm does not say. */
export interface Share {
  readonly used: number | null;
  readonly total: number | null;
}

/** What a node has of one name and type. */
export interface NodeGres {
  readonly name: string;
  readonly type: string | null;
  readonly total: number;
  /** Null for shards in use on a release that does not count them. */
  readonly used: number | null;
  /** The devices in use; for shards, the GPUs that have some in use. */
  readonly usedIndices: readonly number[];
  /** The node's indices of these GPUs, or of the GPUs that these shards divide. Empty for other resources. */
  readonly indices: readonly number[];
  /** For shards from 23.11 on, in the order of `indices`. */
  readonly shares?: readonly Share[];
  /** False for `no_consume`, which jobs ask for and never use up. */
  readonly consumable: boolean;
}

export interface Gpu {
  readonly index: number;
  readonly type: string | null;
  /** `shared` when jobs hold shards of it, so that no job can have it whole. */
  readonly use: 'free' | 'used' | 'shared';
  /** Null when it is not divided. */
  readonly shards: Share | null;
}

/** More GPUs than this on one node are counted, but not listed one by one. */
const MAX_DEVICES_PER_NODE = 1024;

/** Reads a node's or a job's list in the forms of all releases. */
export function parseGresList(text: string): GresEntry[] {
  if (text === '(null)' || text === 'N/A') return [];
  return (text.match(/(?:[^,(]|\([^)]*\))+/g) ?? []).flatMap((item) => parseEntry(item.trim()) ?? []);
}

/** The generic resources in a list such as `cpu=4,gres/gpu=2,gres/gpu:a100=2`, each counted once. */
export function gresOfTres(tres: string): GresCount[] {
  const listed = [...tres.matchAll(/(?:^|,)gres[/:]([^:=,]+)(?::([^=,]+))?=([^,]+)/g)].map(
    ([, name = '', type, count = '']) => ({ name, type: type ?? null, count: parseCount(count) ?? 0 }),
  );
  // The untyped entry is the sum over all types, of which only some may be listed.
  const typedCount = (name: string) => sum(listed.filter((gres) => gres.name === name && gres.type !== null));
  return listed
    .map((gres) => (gres.type === null ? { ...gres, count: gres.count - typedCount(gres.name) } : gres))
    .filter(({ name, count }) => count > 0 && !MEASURES.includes(name));
}

/** Joins what a node has (`Gres`) with what is in use there (`GresUsed`). */
export function parseNodeGres(configured: string, inUse: string): NodeGres[] {
  const entries = mergeRepeats(parseGresList(configured));
  const uses = mergeRepeats(parseGresList(inUse));
  const gpus = placeGpus(entries, uses);
  return entries.map((entry) => {
    const use = useOf(entry, entries, uses);
    const { name, type, count: total, consumable } = entry;
    const base = { name, type, total, used: use?.count ?? 0, usedIndices: use?.indices ?? [], consumable };
    if (!isShared(name)) return { ...base, indices: gpus.get(entry) ?? [] };
    const indices = [...gpus].flatMap(([gpu, places]) => (type === null || gpu.type === type ? places : []));
    // Before 23.11 the number beside the indices counts GPUs, not shards.
    if (!use?.shares) return { ...base, indices, used: base.usedIndices.length > 0 ? null : base.used };
    const { shares } = use;
    return { ...base, indices, shares, usedIndices: indices.filter((_, place) => shares[place]?.used) };
  });
}

/** Each GPU of a node, in the order of their indices. Callers share the list, and must not change it. */
export function gpusOf(gres: readonly NodeGres[]): Gpu[] {
  const known = LISTED.get(gres);
  if (known) return known;
  const shared = gres.filter(({ name }) => isShared(name));
  const gpus = gres.flatMap(({ name, type, indices, usedIndices, used }) => {
    if (name !== 'gpu') return [];
    // GPUs without device files have a count and no indices.
    const taken = usedIndices.length > 0 ? usedIndices : indices.slice(0, used ?? 0);
    return indices.map((index): Gpu => {
      const dividers = shared.filter((divider) => divider.indices.includes(index));
      const busy = dividers.find((divider) => divider.usedIndices.includes(index));
      const divider = busy ?? dividers[0];
      const unreported = { used: busy ? null : 0, total: null };
      const shards = divider ? (divider.shares?.[divider.indices.indexOf(index)] ?? unreported) : null;
      return { index, type, use: busy ? 'shared' : taken.includes(index) ? 'used' : 'free', shards };
    });
  });
  gpus.sort((a, b) => a.index - b.index);
  LISTED.set(gres, gpus);
  return gpus;
}

/** Whether the resource is a part of a GPU. */
export function isShared(name: string): boolean {
  return name === 'shard' || name === 'mps';
}

/** A count with one of Slurm's binary suffixes, such as `4G`. */
export function parseCount(text: string): number | undefined {
  const [, number, suffix = ''] = /^(\d+(?:\.\d+)?)([KMGTP]?)$/i.exec(text) ?? [];
  if (number === undefined) return undefined;
  return Math.round(Number(number) * 1024 ** SUFFIXES.indexOf(suffix.toUpperCase()));
}

/** The reverse of {@link parseCount}, rounded to one decimal from 10,240 up. */
export function formatCount(count: number): string {
  if (count < 10_240) return String(count);
  const power = Math.min(SUFFIXES.length - 1, Math.floor(Math.log2(count) / 10));
  return `${Number((count / 1024 ** power).toFixed(1))}${SUFFIXES[power] ?? ''}`;
}

/** `gpu:a100`, or `gpu` without a type. */
export function gresLabel({ name, type }: Pick<GresCount, 'name' | 'type'>): string {
  return type === null ? name : `${name}:${type}`;
}

/** As `--gres` takes it: `gpu:a100:2,shard:3`. */
export function formatGres(list: readonly GresCount[]): string {
  return list.map((gres) => `${gresLabel(gres)}:${formatCount(gres.count)}`).join(',');
}

/** Thousands of nodes that are alike share one list of resources. */
const LISTED = new WeakMap<readonly NodeGres[], Gpu[]>();
/** Accounting lists these among the GRES, but they are readings of a GPU, not resources. */
const MEASURES = ['gpumem', 'gpuutil'];
const SUFFIXES = ['', 'K', 'M', 'G', 'T', 'P'];

function parseEntry(item: string): GresEntry | undefined {
  const plain = item.replace(/^gres[:/]/, '').replace(':(null)', '');
  const [, body = plain, detail = ''] = /^([^(]*)\((.*)\)$/.exec(plain) ?? [];
  const words = body.split(/[:=]/);
  const [name, ...rest] = words.filter((word) => word !== 'no_consume');
  if (!name) return undefined;
  const counted = /CNT:(\w+)/.exec(detail)?.[1];
  const count = parseCount(counted ?? rest.at(-1) ?? '');
  const type = (count === undefined || counted ? rest : rest.slice(0, -1)).join(':') || null;
  const indices = /IDX:([^)]*)/.exec(detail)?.[1];
  return {
    name,
    type,
    count: count ?? 1,
    consumable: !words.includes('no_consume'),
    ...(indices !== undefined && { indices: parseIndices(indices) }),
    ...(/^(\d+|-)\//.test(detail) && { shares: detail.split(',').map(parseShare) }),
  };
}

function parseIndices(text: string): number[] {
  return [...text.matchAll(/(\d+)(?:-(\d+))?/g)].flatMap(([, first, last = first]) =>
    range(Number(first), Number(last) - Number(first) + 1),
  );
}

function parseShare(text: string): Share {
  const [used = '', total = ''] = text.split('/');
  return { used: parseCount(used) ?? null, total: parseCount(total) ?? null };
}

/** A node may list one type several times, once for each socket. */
function mergeRepeats(entries: readonly GresEntry[]): GresEntry[] {
  const merged = new Map<string, GresEntry>();
  for (const entry of entries) {
    const earlier = merged.get(gresLabel(entry));
    merged.set(gresLabel(entry), {
      ...entry,
      count: entry.count + (earlier?.count ?? 0),
      ...(earlier?.indices && { indices: [...earlier.indices, ...(entry.indices ?? [])] }),
      ...(earlier?.shares && { shares: [...earlier.shares, ...(entry.shares ?? [])] }),
    });
  }
  return [...merged.values()];
}

/** One list may give a type where the other gives none. */
function useOf(entry: GresEntry, entries: readonly GresEntry[], uses: readonly GresEntry[]) {
  const sameName = uses.filter(({ name }) => name === entry.name);
  if (entries.filter(({ name }) => name === entry.name).length > 1) {
    return sameName.find(({ type }) => type === entry.type);
  }
  const typed = sameName.filter(({ type }) => type !== null);
  return mergeRepeats((typed.length > 0 ? typed : sameName).map((use) => ({ ...use, type: null })))[0];
}

/**
 * Slurm numbers a node's GPUs across their types, and names only the indices in use. The free ones are
 * dealt out in the order of `GresUsed`, which is that of the devices.
 */
function placeGpus(entries: readonly GresEntry[], uses: readonly GresEntry[]): Map<GresEntry, number[]> {
  const rank = (gpu: GresEntry) => uses.findIndex((use) => gresLabel(use) === gresLabel(gpu));
  const gpus = entries.filter(({ name }) => name === 'gpu').sort((a, b) => rank(a) - rank(b));
  const placed = new Map(gpus.map((gpu) => [gpu, [...(useOf(gpu, entries, uses)?.indices ?? [])]]));
  const taken = new Set([...placed.values()].flat());
  const open = range(0, sum(gpus)).filter((index) => !taken.has(index));
  for (const [gpu, indices] of placed) {
    indices.push(...open.splice(0, Math.max(0, gpu.count - indices.length)));
    indices.sort((a, b) => a - b);
  }
  return placed;
}

function range(first: number, length: number): number[] {
  return Array.from({ length: Math.min(length, MAX_DEVICES_PER_NODE) }, (_, offset) => first + offset);
}

function sum(list: readonly GresCount[]): number {
  return list.reduce((total, { count }) => total + count, 0);
}
