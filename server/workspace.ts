import type { ClusterFacts } from '../core/language/cluster-facts';
import type { Document } from './language';

/** What a language may ask about the world around a document. */
export interface Workspace {
  readonly settings: LanguageSettings;
  /**
   * Another file, with its unsaved edits; undefined when it cannot be read. The asking document is checked
   * again whenever that file changes, appears or goes.
   */
  read(path: string): Document | undefined;
  /** Says that the answer depends on a file that was looked at in some other way, such as `stat`. */
  dependOn(path: string): void;
}

export interface LanguageSettings {
  /** A release such as `22.05`. */
  readonly slurmVersion: string;
  /** Warn of whatever Gourd 1.2.1 itself would refuse. */
  readonly strict: boolean;
  /** Runs go to an SSH host, so absolute paths name its files and cannot be checked here. */
  readonly remote: boolean;
  /** What was last read from the connected cluster. */
  readonly cluster?: ClusterFacts;
  /** Options that the site's plugins add to sbatch. */
  readonly pluginOptions?: readonly string[];
}
