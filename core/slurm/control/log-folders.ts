import { posix } from 'node:path';
import type { Host } from '../../hosts/host';
import { findOutputOption } from '../cluster/output-paths';
import { directivesOf } from '../submit/environment';

/**
 * The folders that a script's `--output` and `--error` need, and the host lacks. Slurm would take the job, and
 * kill it at its start without a word. A folder named after the job's number cannot be made beforehand.
 */
export async function missingLogFolders(
  host: Host,
  folder: string,
  script: { readonly name: string; readonly text: string },
): Promise<string[]> {
  const head = directivesOf(script.text.replaceAll('\r\n', '\n'))
    .map((line) => `#SBATCH ${line}`)
    .join('\n');
  const start = posix.resolve(folder, findOutputOption(head, 'chdir') ?? '.');
  const missing = new Set<string>();
  for (const stream of ['output', 'error'] as const) {
    const pattern = posix.dirname(findOutputOption(head, stream) ?? '.');
    if (/%[^xu]/.test(pattern)) continue;
    const user = pattern.includes('%u') ? (await host.run(['id', '-un'])).stdout.trim() : '';
    const name = findOutputOption(head, 'job-name') ?? script.name;
    const path = posix.resolve(
      start,
      pattern.replace(/%[xu]/g, (mark) => (mark === '%u' ? user : name)),
    );
    // One that is closed to us is for Slurm to refuse.
    if ((await host.stat(path).catch(() => undefined)) === null) missing.add(path);
  }
  return [...missing];
}
