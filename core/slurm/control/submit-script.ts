import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { clustersIn, onCluster } from '../clusters';
import { SlurmError } from '../commands';
import { CLUSTER_VARIABLES, directivesOf } from '../submit/environment';
import { callSbatch } from '../submit/sbatch';

export interface ScriptSubmission {
  /** Where the job starts, on the host. */
  readonly folder: string;
  /** A file on the host, or the text of a script that is elsewhere. */
  readonly script: { readonly path: string } | { readonly name: string; readonly text: string };
  readonly dependency?: string;
}

/** Directives come first in a script. */
const HEAD_BYTES = 65_536;

/** Hands a user's own script to sbatch, once. It goes to the cluster that it names, or else to the host's. */
export async function submitScript(
  host: Host,
  { folder, script, dependency }: ScriptSubmission,
): Promise<{ id: string; cluster?: string; warning: string }> {
  const after = dependency ? [`--dependency=${dependency}`] : [];
  const source = 'path' in script ? [script.path] : defaultName(script);
  const text =
    'text' in script
      ? script.text.replaceAll('\r\n', '\n')
      : ((await host.read([{ path: script.path, maxBytes: HEAD_BYTES }]))[0]?.data.toString() ?? '');
  const namesCluster = clustersIn(directivesOf(text).join(' ')) !== undefined;
  const options = {
    cwd: folder,
    unsetEnv: namesCluster ? CLUSTER_VARIABLES : [],
    ...('text' in script && { stdin: text }),
  };
  try {
    const target = namesCluster ? onCluster(host, undefined) : host;
    const { id, cluster, message } = await callSbatch(
      target,
      [...after, ...source],
      options,
      () => 'Mend the script, then submit it again.',
    );
    return { id: String(id), cluster, warning: message };
  } catch (error) {
    if (!(error instanceof SlurmError) || error.kind !== 'unreachable') throw error;
    throw new UserError(
      error.reason,
      'The job may exist all the same: look in the Jobs view before you submit it again.',
    );
  }
}

/** A script on standard input would be named `sbatch`, but a name on the command line outranks its own. */
function defaultName({ name, text }: { name: string; text: string }): string[] {
  return /^#SBATCH(\s.*)?\s(-J|--job-name)/m.test(text) ? [] : [`--job-name=${name}`];
}
