// Which of Slurm's files a path names, also as a template or a copy.
import { basename, dirname, join } from 'node:path';

/** After a file's name these make it a page, a program or an archive, rather than a template or a copy. */
const OTHER_KIND = /\.(5|md|rst|html?|pdf|[gx]z|bz2|zip|tar|swp|diff|patch|sh|py|ya?ml|json|d)$/i;
const FRAGMENT = /(^|\/)(slurm\.conf\.d\/[^/]+|slurm[^/]*\/(nodes|partitions))\.conf$/;
const UNCHECKED =
  /^(acct_gather|burst_buffer|cgroup_allowed_devices_file|ext_sensors|helpers|job_container|knl(_\w+)?|mpi|nonstop|nss_slurm|oci|plugstack|scrun|slurmrestd)\.conf|^(namespace|resources)\.yaml/;

/** Whether a path is `slurm.conf`, say, or `slurm.conf.j2` or `slurm.conf-old`. */
export function isNamed(path: string, fileName: string): boolean {
  const name = basename(path);
  const suffix = name.slice(fileName.length);
  return name.startsWith(fileName) && /^([._~-]|$)/.test(suffix) && !OTHER_KIND.test(suffix);
}

/** The `.j2` of `gres.conf.j2`; empty for a file under the name that Slurm reads. */
export function suffixOf(path: string): string {
  return /\.(?:conf|yaml)([._~-].*)$/.exec(basename(path))?.[1] ?? '';
}

/** Templates go with templates, and copies with the copies of the same day. */
export function siblingOf(path: string, fileName: string, suffix = suffixOf(path)): string {
  return join(dirname(path), fileName + suffix);
}

/** The usual places of the files that slurm.conf includes. */
export function isFragmentPath(path: string): boolean {
  return FRAGMENT.test(path.replaceAll('\\', '/'));
}

/** The files of Slurm's for which there is no language. */
export function isUncheckedName(path: string): boolean {
  return UNCHECKED.test(basename(path));
}
