import type { TestProject } from 'vitest/node';
import { findCluster, startCluster } from '../cluster/start';
import { requireTier } from '../requirements';

/** One site for all of the tier's files: the one that TRELLIS_SITE names, or a new one. */
export async function setup(project: TestProject): Promise<() => Promise<void>> {
  requireTier('site');
  const kept = process.env.TRELLIS_SITE;
  const cluster = kept ? findCluster(kept) : await startCluster({ isSite: true });
  project.provide('cluster', cluster.address);
  return () => (kept ? cluster.reset() : cluster.destroy());
}
