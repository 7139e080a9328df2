import { randomUUID } from 'node:crypto';
import { findPython } from '../experiment/executors/pool/python';
import { NOT_FOUND_EXIT_CODE, type Host } from '../hosts/host';
import { localHost } from '../hosts/local';
import type { RemoteHost } from '../hosts/remote/host';
import { resolveRemoteFolder } from '../hosts/remote/remote-folder';
import { hostNames, readSshConfig } from '../hosts/ssh/config-file';
import { clusterOf, clustersMeant, onCluster } from '../slurm/clusters';
import { outputOf, QUERY_OPTIONS, slurmError, SlurmError } from '../slurm/commands';
import { isAtLeast, OLDEST_RELEASE, parseRelease } from '../slurm/releases';
import { formatBytes } from '../text/bytes';
import { plural } from '../text/plural';
import { findingOf, type Diagnosis, type Finding } from './finding';

const CHECK_TIMEOUT_MS = 15_000;
const LOW_SPACE_BYTES = 100_000_000;

export async function diagnoseHere(sshConfig: string | undefined, clusters?: string): Promise<Diagnosis> {
  const findings = await Promise.all([
    checkPython(localHost),
    checkSsh(sshConfig),
    checkSlurm(localHost, clusters),
  ]);
  return { host: null, findings };
}

/** For a host that has been logged in to. It creates the remote folder. */
export async function diagnoseHost(
  host: RemoteHost,
  remoteFolder?: string,
  clusters?: string,
): Promise<Diagnosis> {
  const { system, processor } = (await host.link()).machine;
  const login: Finding = {
    subject: 'Login',
    status: 'ok',
    message: `Connected to ${system} on ${processor}.`,
  };
  const checks = [checkSlurm(host, clusters), checkPython(host), checkFolder(host, remoteFolder)];
  return { host: host.name, findings: [login, ...(await Promise.all(checks))] };
}

export function failedLogin(host: string, error: unknown): Diagnosis {
  return { host, findings: [findingOf('Login', error)] };
}

async function checkPython(host: Host): Promise<Finding> {
  const subject = 'Python';
  const python = await findPython(host);
  if (python !== undefined) {
    const { stdout } = await host.run([python, '--version']);
    return { subject, status: 'ok', message: `${stdout.trim()} at ${python}.` };
  }
  const message = 'No python3 of release 3.6 or later is on the PATH.';
  if (host.name !== null) {
    const nextStep = 'Give the host a set-up command that loads one, such as "module load python".';
    return { subject, status: 'error', message, nextStep };
  }
  const limited = 'Local runs record only wall time and exit status.';
  return process.platform === 'win32'
    ? { subject, status: 'absent', message: `Not used on Windows. ${limited}` }
    : { subject, status: 'warning', message: `${message} ${limited}`, nextStep: 'Install Python 3.' };
}

async function checkSsh(sshConfig: string | undefined): Promise<Finding> {
  const subject = 'SSH';
  try {
    const hosts = plural(hostNames(await readSshConfig(sshConfig)).length, 'host');
    const { exitCode, stderr } = await localHost.run(['ssh', '-V'], { timeoutMs: CHECK_TIMEOUT_MS });
    const system =
      exitCode === 0
        ? `The system's ssh is ${stderr.split(/[\s,]/)[0] ?? ''}`
        : 'Only the built-in client is there';
    return { subject, status: 'ok', message: `The SSH config names ${hosts}. ${system}.` };
  } catch (error) {
    return findingOf(subject, error);
  }
}

async function checkSlurm(login: Host, clusters?: string): Promise<Finding> {
  const subject = 'Slurm';
  const host = onCluster(login, (await clustersMeant(login, clusters).catch(() => []))[0]);
  const options = { ...QUERY_OPTIONS, timeoutMs: CHECK_TIMEOUT_MS };
  const [version, partitions] = await Promise.all([
    host.run(['sbatch', '--version'], options),
    host.run(['sinfo', '--noheader', '--format=%R'], options),
  ]);
  if (version.exitCode === NOT_FOUND_EXIT_CODE) {
    const { nextStep } = slurmError(host, 'sbatch', version);
    return { subject, status: 'absent', message: 'Slurm is not on the PATH.', nextStep };
  }
  try {
    const release =
      parseRelease(outputOf(host, 'sbatch', version, CHECK_SLURM_CONF)) ?? 'of an unknown release';
    const isPrivate = /permission denied/i.test(partitions.stderr);
    const names = isPrivate ? [] : outputOf(host, 'sinfo', partitions, CHECK_SLURM_CONF).match(/.+/g);
    const cluster = clusterOf(host);
    const message = `Slurm ${release}${cluster === undefined ? '' : `, cluster ${cluster}`}, ${
      isPrivate
        ? 'which keeps its nodes or partitions private'
        : `with ${plural(new Set(names).size, 'partition')}`
    }.`;
    if (isAtLeast(release, OLDEST_RELEASE)) return { subject, status: 'ok', message };
    const nextStep = `Trellis knows ${OLDEST_RELEASE} and later, so some views may fail. Ask for an upgrade.`;
    return { subject, status: 'warning', message, nextStep };
  } catch (error) {
    // A laptop may have Slurm's commands from a package, and no cluster.
    const isAbsent = error instanceof SlurmError && error.kind === 'missing';
    return { ...findingOf(subject, error), status: isAbsent ? 'absent' : 'error' };
  }
}

const CHECK_SLURM_CONF = 'Check that sinfo works in a terminal there; SLURM_CONF may need to be set.';

async function checkFolder(host: RemoteHost, written: string | undefined): Promise<Finding> {
  const subject = 'Folder';
  let folder: string;
  try {
    folder = await resolveRemoteFolder(host, written);
    const probe = `${folder}/probe-${randomUUID()}`;
    await host.makeFolder(folder);
    await host.write(probe, 'probe');
    await host.remove(probe);
  } catch (error) {
    return findingOf(subject, error);
  }
  const { stdout } = await host.run(['df', '-Pk', folder], { timeoutMs: CHECK_TIMEOUT_MS });
  const free = Number(/(\d+)\s+\d+%\s+\//.exec(stdout)?.[1]) * 1024;
  const message = `Files go to ${folder}${Number.isNaN(free) ? '' : `, with ${formatBytes(free)} free`}.`;
  if (free < LOW_SPACE_BYTES) {
    return {
      subject,
      status: 'warning',
      message,
      nextStep: 'Free some space, or choose another remote folder.',
    };
  }
  return { subject, status: 'ok', message };
}
