import { dirname } from 'node:path';
import { UserError } from '../core/errors';
import type { Host } from '../core/hosts/host';
import { localHost } from '../core/hosts/local';
import { localSite } from '../core/hosts/local-site';
import type { Site } from '../core/hosts/site';
import type { GlobalOptions } from './options';

/** Lends `use` the named SSH host, or this machine for null, and closes the link afterwards. */
export async function withHost<T>(
  name: string | null,
  _options: GlobalOptions,
  use: (host: Host) => Promise<T>,
): Promise<T> {
  if (name !== null) throw new UserError('This build cannot reach SSH hosts.', 'Run it on the cluster.');
  return use(localHost);
}

/** Lends `use` the place of a config's project on the host that `--host` names. */
export function withSite<T>(
  configFile: string,
  options: GlobalOptions,
  use: (site: Site) => Promise<T>,
): Promise<T> {
  return withHost(options.host ?? null, options, () => use(localSite(dirname(configFile))));
}
