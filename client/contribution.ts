import type { z } from 'zod';

/**
 * One feature's part of package.json. `npm run manifest` merges every `client/<feature>/manifest.ts`, so
 * those files must not import `vscode`.
 */
export interface Contribution {
  readonly activationEvents?: readonly string[];
  readonly settings?: Settings;
  /** As under `contributes`. Lists are joined and objects merged. */
  readonly contributes?: Readonly<Record<string, unknown>>;
}

/**
 * Settings by their name after `trellis.`. Each schema has a default, and a `.meta()` with its
 * `markdownDescription` and, where it matters, `scope`.
 */
export type Settings = Readonly<Record<string, z.ZodType>>;
