import type { ClusterAddress } from '../cluster/config';

/** What the global set-ups hand to the test files. */
declare module 'vitest' {
  export interface ProvidedContext {
    cluster: ClusterAddress;
    extensionsFolder: string;
    winePrefix: string;
  }
}
