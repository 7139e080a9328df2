import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { attachAll, searchHost } from '../../core/experiment/lifecycle/attach/project';
import { plural } from '../../core/text/plural';
import { withSite } from '../connect';
import { printable, printJson } from '../output';
import { connectionOf } from './open';
import type { ExperimentOptions } from './options';

export async function attach(options: ExperimentOptions, folder?: string): Promise<void> {
  const configFile = resolve(options.config);
  const hadConfig = existsSync(configFile);
  const experiments = await withSite(configFile, options, async (site) => {
    const found = await searchHost(
      site,
      configFile,
      folder && (site.host.name === null ? resolve(folder) : folder),
    );
    if (options.dry) return found.map(({ record }) => record.info.number);
    return attachAll(site.host, found, configFile, connectionOf(options));
  });
  if (options.json) {
    printJson({ experiments });
    return;
  }
  console.log(
    `${options.dry ? 'Would attach' : 'Attached'} ${plural(experiments.length, 'experiment')}: ${experiments.join(', ')}.`,
  );
  if (!hadConfig && !options.dry) console.log(printable(`Wrote ${configFile} as the newest of them had it.`));
}
