// Runs before each file of the tiers that have a cluster.
import { beforeAll } from 'vitest';
import { labCluster } from '../fixtures';

const cluster = labCluster();
Object.assign(process.env, cluster.env);
beforeAll(() => cluster.reset());
