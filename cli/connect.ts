import { dirname, resolve } from 'node:path';
import type { Host } from '../core/hosts/host';
import { localHost } from '../core/hosts/local';
import { localSite } from '../core/hosts/local-site';
import type { RemoteHost } from '../core/hosts/remote/host';
import type { Site } from '../core/hosts/site';
import type { HostOptions } from './commands/hosts';
import type { GlobalOptions } from './options';

type Options = GlobalOptions & HostOptions & { readonly patienceMs?: number };

/** Lends `use` the named SSH host, or this machine for null, and closes the link afterwards. */
export function withHost<T>(
  name: string | null,
  options: Options,
  use: (host: Host) => Promise<T>,
): Promise<T> {
  return name === null ? use(localHost) : withRemoteHost(name, options, use);
}

/** Lends `use` the host and the Slurm cluster that the flags name. */
export async function withCluster<T>(options: Options, use: (host: Host) => Promise<T>): Promise<T> {
  const { onClusterMeant } = await import('../core/slurm/clusters');
  return withHost(options.host ?? null, options, async (host) =>
    use(await onClusterMeant(host, options.clusters)),
  );
}

/** Lends `use` the place of a config's project on the host that `--host` names. */
export function withSite<T>(
  configFile: string,
  options: Options,
  use: (site: Site) => Promise<T>,
): Promise<T> {
  const folder = dirname(resolve(configFile));
  if (options.host === undefined) return use(localSite(folder));
  return withRemoteHost(options.host, options, async (host) => {
    const { remoteSite } = await import('../core/hosts/remote/site');
    return use(
      await remoteSite(host, folder, { remoteFolder: options.remoteFolder, uploads: options.upload }),
    );
  });
}

export async function withRemoteHost<T>(
  name: string,
  options: Options,
  use: (host: RemoteHost) => Promise<T>,
): Promise<T> {
  const [{ Session }, { noteOwnConnection }, { terminalPrompts }] = await Promise.all([
    import('../core/hosts/remote/session'),
    import('../core/hosts/remote/own-connections'),
    import('./hosts/prompts'),
  ]);
  const { sshConfig, transport, setup } = options;
  const prompts = terminalPrompts(options);
  const session = new Session({ name, sshConfig, transport, setup, prompts, promptsUnasked: true });
  const timer = options.patienceMs && setTimeout(() => session.close(), options.patienceMs);
  try {
    await session.connect({ interactive: true });
    await noteOwnConnection(name, options);
    return await use(session.host);
  } finally {
    clearTimeout(timer);
    session.close();
  }
}
