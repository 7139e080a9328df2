import type { Documents } from './documents';
import type { JobLogs } from './job-logs';
import type { ClusterMonitor } from './monitor';
import type { ScriptLenses } from './scripts/lenses';
import type { ScriptMemory } from './scripts/memory';

/** What a command on jobs or the cluster is handed. */
export interface Tools {
  readonly monitor: ClusterMonitor;
  readonly documents: Documents;
  readonly logs: JobLogs;
  readonly memory: ScriptMemory;
  readonly lenses: ScriptLenses;
}
