import type { JobPhase, NodeCondition } from '../cluster/states';
import { gresLabel, type GresCount } from '../gres';
import { countHosts, expandHostlist, hostlistIncludes, parseHostlist } from '../hostlist';
import { gpuStateOf, MAX_NAMES_PER_LIST, type Atlas, type PlacedJob, type Spot } from './atlas';

export interface Filters {
  /** A hostlist. A plain word that is no node's name matches the names that contain it. */
  readonly nodes: string;
  readonly user: string;
  readonly state: '' | NodeCondition | 'free-gpus' | Exclude<JobPhase, 'ended'>;
  /** Such as `gpu` or `gpu:a100`. */
  readonly gres: string;
  readonly showHidden: boolean;
}

export const NO_FILTERS: Filters = { nodes: '', user: '', state: '', gres: '', showHidden: false };

/** What the filters leave. Those about nodes take nodes off the map; those about jobs only fade them. */
export interface Filtered {
  readonly filters: Filters;
  readonly spots: readonly Spot[];
  readonly jobs: readonly PlacedJob[];
  /** Whether any filter but that for hidden partitions is set. */
  readonly isNarrowed: boolean;
  /** Whether a node is on the map and not faded. */
  readonly matches: (spot: Spot) => boolean;
}

/** Throws a HostlistError for a malformed hostlist. */
export function applyFilters(atlas: Atlas, filters: Filters): Filtered {
  const { user, state, gres, showHidden } = filters;
  const phase = state === 'running' || state === 'pending' || state === 'suspended' ? state : undefined;
  const isNamed = nameMatcher(atlas, filters.nodes);
  const hasGres = gresMatcher(gres);
  const spots = atlas.spots.filter(
    (spot) =>
      (showHidden || !spot.hidden) &&
      (!state || phase || isInState(spot, state, gres)) &&
      hasGres(spot.node.gres) &&
      isNamed(spot.node.name),
  );
  const isShown = membership(atlas, spots);
  const needsNode = filters.nodes.trim() !== '' || (state !== '' && !phase);
  const isUser = userMatcher(atlas, user);
  const jobs = atlas.jobs.filter(
    (placed) =>
      (showHidden || !placed.hidden) &&
      (!phase || placed.phase === phase) &&
      isUser(placed.job.user) &&
      (!needsNode || placed.spots.some(isShown)) &&
      (hasGres(placed.job.gres) || (gres !== '' && holdsUntyped(placed, gres, isShown))),
  );
  const isNarrowed = needsNode || user !== '' || state !== '' || gres !== '';
  if (!user && (!phase || phase === 'pending')) return { filters, spots, jobs, isNarrowed, matches: isShown };
  const isBusy = membership(
    atlas,
    jobs.flatMap((placed) => placed.spots),
  );
  return { filters, spots, jobs, isNarrowed, matches: (spot) => isShown(spot) && isBusy(spot) };
}

export function isGres(wanted: string, gres: Pick<GresCount, 'name' | 'type'>): boolean {
  return wanted === '' || wanted === gres.name || wanted === gresLabel(gres);
}

export function membership(atlas: Atlas, spots: Iterable<Spot>): (spot: Spot) => boolean {
  const members = new Uint8Array(atlas.spots.length);
  for (const { index } of spots) members[index] = 1;
  return ({ index }) => members[index] === 1;
}

function isInState(spot: Spot, state: Filters['state'], gres: string): boolean {
  if (state !== 'free-gpus') return spot.condition === state;
  const isWanted = (type: string | null) => !gres.startsWith('gpu:') || gres === `gpu:${type ?? ''}`;
  return spot.gpus.some((gpu) => gpuStateOf(gpu, spot) === 'free' && isWanted(gpu.type));
}

function gresMatcher(wanted: string): (list: readonly Pick<GresCount, 'name' | 'type'>[]) => boolean {
  if (wanted === '') return () => true;
  const [name, ...rest] = wanted.split(':');
  const type = rest.join(':');
  return (list) => list.some((gres) => gres.name === name && (type === '' || gres.type === type));
}

/** A job that asked for any GPU has the type of the node that it got. */
function holdsUntyped({ job, spots }: PlacedJob, wanted: string, isShown: (spot: Spot) => boolean): boolean {
  return (
    job.gres.some(({ name, type }) => type === null && wanted.startsWith(`${name}:`)) && spots.some(isShown)
  );
}

/** A whole name matches itself alone; while it is being typed, it matches the names that it begins. */
function userMatcher({ data }: Atlas, typed: string): (user: string) => boolean {
  if (typed === '') return () => true;
  const isWhole = typed === data.user || data.jobs.some((job) => job.user === typed);
  return (user) => (isWhole ? user === typed : user.startsWith(typed));
}

function nameMatcher(atlas: Atlas, text: string): (name: string) => boolean {
  const list = parseHostlist(text);
  if (list.length === 0) return () => true;
  const words = list.filter(({ groups, tail }) => groups.length === 0 && !atlas.spotNamed(tail));
  const names = countHosts(list) <= MAX_NAMES_PER_LIST ? new Set(expandHostlist(list)) : undefined;
  return (name) =>
    (names ? names.has(name) : hostlistIncludes(list, name)) || words.some(({ tail }) => name.includes(tail));
}
