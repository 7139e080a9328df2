import type { Command } from 'commander';

export interface HostOptions {
  readonly setup?: string;
  readonly remoteFolder?: string;
  readonly upload?: readonly string[];
}

/** The global flags for an SSH host, beyond those that reach it. */
export function addHostOptions(program: Command): void {
  program
    .option('--setup <command>', 'run this on the host after login, such as "module load slurm"')
    .option('--remote-folder <path>', 'where uploads and results go on the host (default: ~/.trellis)')
    .option('--upload <glob>', 'upload these files of the project too; may be repeated', collect);
}

function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}
