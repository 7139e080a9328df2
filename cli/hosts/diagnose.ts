import { diagnoseHere, diagnoseHost, failedLogin } from '../../core/diagnose/checks';
import { formatDiagnoses, problemsIn } from '../../core/diagnose/finding';
import type { HostOptions } from '../commands/hosts';
import { withRemoteHost } from '../connect';
import type { GlobalOptions } from '../options';
import { printable, printJson } from '../output';

export async function diagnose(options: GlobalOptions & HostOptions): Promise<void> {
  const { host: name, sshConfig, remoteFolder, clusters } = options;
  const diagnoses = [await diagnoseHere(sshConfig, name === undefined ? clusters : undefined)];
  if (name !== undefined) {
    const checking = withRemoteHost(name, options, (host) => diagnoseHost(host, remoteFolder, clusters));
    diagnoses.push(await checking.catch((error: unknown) => failedLogin(name, error)));
  }
  if (options.json) printJson(diagnoses);
  else console.log(formatDiagnoses(diagnoses).map(printable).join('\n'));
  if (problemsIn(diagnoses).some(({ status }) => status === 'error')) process.exitCode = 1;
}
