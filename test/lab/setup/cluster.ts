import type { TestProject } from 'vitest/node';
import { findCluster, startCluster } from '../cluster/start';
import { requireTier } from '../requirements';

/** One cluster for all of a tier's files: the one that TRELLIS_LAB names, or a new one. */
export async function setup(project: TestProject): Promise<() => Promise<void>> {
  requireTier('cluster');
  const kept = process.env.TRELLIS_LAB;
  const cluster = kept ? findCluster(kept) : await startCluster();
  project.provide('cluster', cluster.address);
  return () => (kept ? cluster.reset() : cluster.destroy());
}
