import type { Spot } from '../../core/slurm/map/atlas';
import { gpuFact, nodeFacts, type Fact } from '../../core/slurm/map/describe';
import { knownHolders, type Scene } from './scene';

/** A node's state, then each GPU and each job; at most `limit` of either. */
export function describeNode(scene: Scene, spot: Spot, limit: number): Fact[] {
  const holders = knownHolders(scene, spot);
  const gpus = scene.view.mode === 'gres' ? spot.gpus.map((gpu) => gpuFact(gpu, spot, holders)) : [];
  const jobs = spot.jobs.map(({ job }): Fact => [`Job ${job.id}`, `${job.name} (${job.user})`]);
  return [...nodeFacts(spot), ...firstOf(gpus, limit), ...(holders.length > 0 ? [] : firstOf(jobs, limit))];
}

function firstOf(facts: readonly Fact[], limit: number): readonly Fact[] {
  return facts.length <= limit ? facts : [...facts.slice(0, limit), ['', `and ${facts.length - limit} more`]];
}
