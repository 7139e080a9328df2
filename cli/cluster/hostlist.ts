import { compressHostlist, expandHostlist, sortHosts } from '../../core/slurm/hostlist';
import type { GlobalOptions } from '../options';
import { printJson } from '../output';

export function printHostlist(expand: boolean, lists: readonly string[], options: GlobalOptions): void {
  const names = expandHostlist(lists.join(','));
  const answer = expand ? names : compressHostlist(sortHosts(names));
  if (options.json) printJson(answer);
  else console.log([answer].flat().join('\n'));
}
