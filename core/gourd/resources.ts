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
