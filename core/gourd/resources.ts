import type { ResourceLimits } from './config';

/** Ways to ask for the same thing, of which sbatch takes one. */
const RIVALS: readonly (readonly (keyof ResourceLimits)[])[] = [
  ['memoryMb', 'memPerCpuMb', 'memPerGpuMb'],
  ['cpus', 'cpusPerGpu'],
];

/** `base` with the keys of `over`, each of which replaces its rivals. Asking for no GPUs leaves no trace of them. */
export function mergeLimits(base: ResourceLimits, over: ResourceLimits): ResourceLimits {
  const given = Object.fromEntries(Object.entries(over).filter(([, value]) => value !== undefined));
  const dropped = new Set<string>(RIVALS.filter((keys) => keys.some((key) => key in given)).flat());
  if (gpusInGres(over.gres)) dropped.add('gpus');
  const hasNoGpus = /(^|:)0+$/.test(over.gpus ?? (dropped.has('gpus') ? '' : (base.gpus ?? '')));
  if (hasNoGpus) dropped.add('cpusPerGpu').add('memPerGpuMb');
  const otherResources = base.gres?.split(',').filter((one) => !gpusInGres(one));
  const gres = over.gpus === undefined ? base.gres : otherResources?.join(',') || undefined;
  const kept = Object.entries({ ...base, gres }).filter(([key]) => !dropped.has(key));
  const merged = { ...Object.fromEntries(kept), ...given, ...(hasNoGpus && { gpus: undefined }) };
  return Object.fromEntries(Object.entries(merged).filter(([, value]) => value !== undefined));
}

/** Whether a `gres` asks for GPUs, which makes it a rival of `gpus`. */
export function gpusInGres(gres: string | undefined): boolean {
  return /(^|,)(gres[:/])?gpu(:|,|$)/.test(gres ?? '');
}

/** For one run, on all its nodes. */
export function gpusAskedFor({ gpus, gres = '', nodes = 1 }: ResourceLimits): number {
  return gpus === undefined ? gpusIn(gres) * nodes : Number(/(?:^|:)(\d+)$/.exec(gpus)?.[1] ?? 1);
}

/** For one run, in all its tasks. Undefined when that is left to the site. */
export function cpusAskedFor(limits: ResourceLimits): number | undefined {
  const { cpus, cpusPerGpu, tasks = limits.nodes } = limits;
  if (cpusPerGpu !== undefined) return cpusPerGpu * gpusAskedFor(limits);
  return cpus === undefined ? tasks : cpus * (tasks ?? 1);
}

/** `gpu`, `gpu:2`, `gpu:a100` and `gpu:a100:2`, among other resources. */
function gpusIn(gres: string): number {
  const counts = gres
    .split(',')
    .map((item) => /^(?:gres[:/])?gpu(?::[^:]+?)??(?::(\d+))?$/.exec(item.trim()));
  return counts.reduce((sum, match) => sum + (match ? Number(match[1] ?? 1) : 0), 0);
}
