import { basename } from 'node:path';
import type { Document, Language } from '../language';
import type { Workspace } from '../workspace';
import { review } from './checks/statements';
import { configOf, includerOf, type Config } from './config';
import { complete } from './features/complete';
import { definition } from './features/definition';
import { hover } from './features/hover';
import { foldingRanges, outline } from './features/structure';
import type { Finding } from './findings';
import { checkGresConf, clusterBeside } from './gres/check';
import { GRES_CONF } from './keys/gres';
import { SLURM_CONF } from './keys/slurm';
import { SLURMDBD_CONF } from './keys/slurmdbd';
import type { Format } from './keys/table';
import { problemsIn } from './problems';
import { rulesOf } from './rules';
import { checkSlurmConf } from './slurm/check';
import { clusterOf, type Cluster } from './slurm/cluster';
import { checkSlurmdbdConf } from './slurmdbd/check';
import { parse } from './syntax/parse';

export const gresConf: Language = {
  ...language('gres-conf', GRES_CONF, checkGresConf, clusterBeside),
  rules: rulesOf('slurm', 'gres'),
  codeLenses: (document) =>
    parse(document)
      .slice(0, 1)
      .map(({ start }) => ({
        span: { start, end: start },
        title: "Show a node's GRES",
        command: 'trellis.showNodeGres',
      })),
};

export const slurmdbdConf: Language = {
  ...language('slurmdbd-conf', SLURMDBD_CONF, checkSlurmdbdConf, () => undefined),
  rules: rulesOf('slurm', 'slurmdbd'),
};

export const slurmConf: Language = {
  ...language('slurm-conf', SLURM_CONF, checkSlurmConf, clusterOf),
  rules: rulesOf('slurm', 'gres', 'slurmdbd'),
};

function language(
  id: string,
  format: Format,
  check: (config: Config, workspace: Workspace) => readonly Finding[],
  clusterFor: (config: Config, workspace: Workspace) => Cluster | undefined,
): Omit<Language, 'rules'> {
  const read = (document: Document, workspace: Workspace) => configOf(document, format, workspace);
  return {
    id,
    matches: (path) => basename(path).replace(/\.example$/, '') === format.fileName,
    recognises: (document, workspace) => includerOf(document, format, workspace) !== undefined,
    includedFiles: (document, workspace) => {
      const { root, inclusions } = read(document, workspace);
      return root === document ? [...new Set(inclusions.map((inclusion) => inclusion.document.path))] : [];
    },
    check: (document, workspace) => {
      const config = read(document, workspace);
      const { findings, isCutShort } = review(config);
      return problemsIn(document, config, isCutShort ? findings : check(config, workspace));
    },
    complete: (document, offset, workspace) => {
      const config = read(document, workspace);
      return complete(document, offset, config, clusterFor(config, workspace));
    },
    hover: (document, offset) => hover(document, offset, format),
    outline: (document) => outline(document, format),
    foldingRanges: (document) => foldingRanges(document, format),
    definition: (document, offset, workspace) =>
      definition(document, offset, format, clusterFor(read(document, workspace), workspace)),
    links: (document, workspace) =>
      read(document, workspace)
        .inclusions.filter(({ at }) => at.document === document)
        .map(({ at: { start, end }, document: { path } }) => ({ span: { start, end }, target: path })),
  };
}
