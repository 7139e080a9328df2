import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { slurmError } from '../commands';
import { JOB_SCOPED } from '../submit/sbatch';

export interface ScriptSubmission {
  /** Where the job starts, on the host. */
  readonly folder: string;
  /** A file on the host, or the text of a script that is elsewhere. */
  readonly script: { readonly path: string } | { readonly name: string; readonly text: string };
  readonly dependency?: string;
}

/** Hands a user's own script to sbatch, once, and returns the job's id with any warning. */
export async function submitScript(
  host: Host,
  { folder, script, dependency }: ScriptSubmission,
): Promise<{ id: string; warning: string }> {
  const after = dependency ? [`--dependency=${dependency}`] : [];
  const source = 'path' in script ? [script.path] : defaultName(script);
  const result = await host.run(['sbatch', '--parsable', ...after, ...source], {
    cwd: folder,
    unsetEnv: JOB_SCOPED,
    ...('text' in script && { stdin: script.text.replaceAll('\r\n', '\n') }),
  });
  const id = [...result.stdout.matchAll(/^(\d+)(?:;\S+)?\s*$/gm)].at(-1)?.[1];
  if (id !== undefined) return { id, warning: result.stderr.trim() };
  const error = slurmError(host, 'sbatch', result, 'Mend the script, then submit it again.');
  if (error.kind !== 'unreachable' && result.exitCode !== 0) throw error;
  throw new UserError(
    error.reason,
    'The job may exist all the same: look in the Jobs view before you submit it again.',
  );
}

/** A script on standard input would be named `sbatch`, but a name on the command line outranks its own. */
function defaultName({ name, text }: { name: string; text: string }): string[] {
  return /^#SBATCH(\s.*)?\s(-J|--job-name)/m.test(text) ? [] : [`--job-name=${name}`];
}
