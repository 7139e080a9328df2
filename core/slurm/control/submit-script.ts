import { UserError } from '../../errors';
import type { Host, RunOptions } from '../../hosts/host';
import { clusterOf, clustersIn, onCluster } from '../clusters';
import { QUERY_OPTIONS, SlurmError, slurmError } from '../commands';
import { CLUSTER_VARIABLES, directivesOf, JOB_SCOPED } from '../submit/environment';
import { callSbatch } from '../submit/sbatch';

export interface ScriptSubmission {
  /** Where the job starts, on the host. */
  readonly folder: string;
  /** A file on the host, or the text of a script that is elsewhere. */
  readonly script: { readonly path: string } | { readonly name: string; readonly text: string };
  readonly dependency?: string;
}

export interface Receipt {
  readonly id: string;
  readonly cluster?: string;
  readonly warning: string;
}

/** Directives come first in a script. */
const HEAD_BYTES = 65_536;

/** Hands a user's own script to sbatch, once. It goes to the cluster that it names, or else to the host's. */
export async function submitScript(
  host: Host,
  { folder, script, dependency }: ScriptSubmission,
): Promise<Receipt> {
  const after = dependency ? [`--dependency=${dependency}`] : [];
  const source = 'path' in script ? [script.path] : defaultName(script);
  const text =
    'text' in script
      ? script.text.replaceAll('\r\n', '\n')
      : ((await host.read([{ path: script.path, maxBytes: HEAD_BYTES }]))[0]?.data.toString() ?? '');
  const options = {
    cwd: folder,
    unsetEnv: namesCluster(text) ? CLUSTER_VARIABLES : [],
    ...('text' in script && { stdin: text }),
  };
  return submitWords(namesCluster(text) ? onCluster(host, undefined) : host, [...after, ...source], options);
}

/** When and where Slurm expects that a script would start. It submits nothing, and throws what sbatch would refuse. */
export async function estimateStart(host: Host, script: string): Promise<{ start: number; nodes: string }> {
  const stdin = script.replaceAll('\r\n', '\n');
  const cluster = namesCluster(stdin) ? undefined : clusterOf(host);
  const result = await host.run(['sbatch', '--test-only', ...(cluster ? [`--clusters=${cluster}`] : [])], {
    stdin,
    env: QUERY_OPTIONS.env,
    unsetEnv: [...JOB_SCOPED, ...(namesCluster(stdin) ? CLUSTER_VARIABLES : [])],
  });
  const [, seconds, nodes] = /to start at (\d+) .*on nodes (\S+)/.exec(result.stderr) ?? [];
  if (nodes === undefined) throw slurmError(host, 'sbatch', result, 'Mend the script, then ask again.');
  return { start: Number(seconds) * 1000, nodes };
}

export async function submitWords(
  host: Host,
  words: readonly string[],
  options: RunOptions,
): Promise<Receipt> {
  try {
    const { id, cluster, message } = await callSbatch(
      host,
      words,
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

function namesCluster(script: string): boolean {
  return clustersIn(directivesOf(script).join(' ')) !== undefined;
}

/** A script on standard input would be named `sbatch`, but a name on the command line outranks its own. */
function defaultName({ name, text }: { name: string; text: string }): string[] {
  return /^#SBATCH(\s.*)?\s(-J|--job-name)/m.test(text) ? [] : [`--job-name=${name}`];
}
