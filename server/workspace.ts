import type { ClusterFacts } from '../core/language/cluster-facts';

/** The same object is handed out until the text changes, so a WeakMap can cache its parse. */
export interface Document {
  readonly path: string;
  readonly text: string;
  /** How the file on disk is encoded. `text` never holds the byte-order mark. */
  readonly encoding: 'utf-8' | 'utf-8-bom' | 'utf-16' | 'legacy';
  /** What the editor takes the file for; absent for a file read from disk. */
  readonly languageId?: string;
  /** For a file of another machine, the folder that stands for that machine's `/`. */
  readonly mount?: string;
}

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
