import { describeDefault, describeReleases, describeType } from '../../server/slurm-conf/features/describe';
import { CGROUP_CONF } from '../../server/slurm-conf/keys/cgroup';
import { GRES_CONF } from '../../server/slurm-conf/keys/gres';
import { SLURM_CONF } from '../../server/slurm-conf/keys/slurm';
import { SLURMDBD_CONF } from '../../server/slurm-conf/keys/slurmdbd';
import type { Format, KeyTable } from '../../server/slurm-conf/keys/table';
import { TOPOLOGY_CONF, TOPOLOGY_YAML } from '../../server/slurm-conf/keys/topology';
import { table } from '../../server/slurm-conf/markdown';

const INTRODUCTION = `# Keys of Slurm's configuration files

<!-- Generated from the key tables by scripts/docs/slurm-keys.ts. -->

The editor shows the same text on hover. Keys ignore case, except in YAML. An empty default means that there is none or that
Trellis does not record it. [slurm-config.md](../guide/slurm-config.md) describes the checks.`;

export default function slurmKeysReference(): { path: string; text: string } {
  const sections = [GRES_CONF, SLURMDBD_CONF, SLURM_CONF, CGROUP_CONF, TOPOLOGY_CONF, TOPOLOGY_YAML].flatMap(
    sectionsOf,
  );
  return { path: 'docs/reference/slurm-keys.md', text: `${[INTRODUCTION, ...sections].join('\n\n')}\n` };
}

function sectionsOf({ fileName, keys }: Format): string[] {
  return [`## ${fileName}`, tableOf(keys), ...subsectionsOf(keys, '')];
}

function subsectionsOf(keys: KeyTable, path: string): string[] {
  const records = [...keys.values()];
  const tables = new Set(records.flatMap(({ fields }) => fields ?? []));
  return [...tables].flatMap((fields) => {
    const heads = records.filter((record) => record.fields === fields).map(({ name }) => path + name);
    const title = heads.map((head) => `\`${head}\``).join(' or ');
    return [`### After ${title}`, tableOf(fields), ...subsectionsOf(fields, `${heads.join()}.`)];
  });
}

function tableOf(keys: KeyTable): string {
  const rows = [...keys]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, key]) => [
      `\`${key.name}\``,
      key.description,
      describeType(key),
      describeDefault(key),
      describeReleases(key),
    ]);
  return table(['Key', 'Meaning', 'Type', 'Default', 'Releases'], rows);
}
