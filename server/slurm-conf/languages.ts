import { COMPARE_COMMAND, PLAN_COMMAND } from '../../core/language/messages';
import { nearestRelease } from '../../core/slurm/releases';
import type { CodeLens, Document, Language } from '../language';
import type { Workspace } from '../workspace';
import { checkCgroupConf } from './cgroup/check';
import { review } from './checks/statements';
import { configOf, includerOf, type Config } from './config';
import { complete } from './features/complete';
import { definition } from './features/definition';
import { format as formatText } from './features/format';
import { hover } from './features/hover';
import { navigation } from './features/rename';
import { foldingRanges, outline } from './features/structure';
import { isFragmentPath, isNamed } from './file-names';
import type { Finding } from './findings';
import { checkGresConf } from './gres/check';
import { CGROUP_CONF } from './keys/cgroup';
import { GRES_CONF } from './keys/gres';
import { SLURM_CONF } from './keys/slurm';
import { SLURMDBD_CONF } from './keys/slurmdbd';
import type { Format } from './keys/table';
import { TOPOLOGY_CONF, TOPOLOGY_YAML } from './keys/topology';
import { problemsIn } from './problems';
import { rulesOf } from './rules';
import { checkSlurmConf } from './slurm/check';
import { clusterBeside, clusterOf } from './slurm/cluster';
import { checkSlurmdbdConf } from './slurmdbd/check';
import { parse } from './syntax/parse';
import { completeYaml, hoverYaml } from './topology/assist-yaml';
import { checkTopologyConf } from './topology/check-conf';
import { checkTopologyYaml } from './topology/check-yaml';

const FRAGMENT_NAME = /\.conf(\.(j2|erb|in))?$/;
const SLURM_LINE = /^[ \t]*(NodeName|PartitionName|NodeSet)[ \t]*=/im;
const GRES_LINE = /^[^#\n]*\b(Name|AutoDetect)[ \t]*=/im;

const gresConf: Language = {
  ...language('gres-conf', GRES_CONF, checkGresConf),
  rules: rulesOf('slurm', 'gres'),
  codeLenses: (document) => lens(parse(document)[0]?.start, "Show a node's GRES", 'trellis.showNodeGres'),
};

const slurmdbdConf: Language = {
  ...language('slurmdbd-conf', SLURMDBD_CONF, checkSlurmdbdConf),
  rules: rulesOf('slurm', 'slurmdbd'),
};

const cgroupConf: Language = {
  ...language('cgroup-conf', CGROUP_CONF, checkCgroupConf),
  rules: rulesOf('slurm', 'cgroup'),
};

const topologyConf: Language = {
  ...language('topology-conf', TOPOLOGY_CONF, checkTopologyConf),
  rules: rulesOf('slurm', 'topology'),
  codeLenses: () => lens(0, 'Plan on the map', PLAN_COMMAND),
};

/** The editor goes on treating the file as YAML. */
const topologyYaml: Language = {
  id: 'topology-yaml',
  rules: rulesOf('slurm', 'topology'),
  matches: (path) => isNamed(path, TOPOLOGY_YAML.fileName),
  check: (root, workspace) =>
    problemsIn(
      root,
      { inclusions: [] },
      checkTopologyYaml(root, releaseOf(workspace), clusterBeside({ root }, workspace)),
    ),
  complete: (root, offset, workspace) =>
    completeYaml(root, offset, releaseOf(workspace), clusterBeside({ root }, workspace)),
  hover: hoverYaml,
  ...navigation(() => undefined),
};

const slurmConf: Language = {
  ...language('slurm-conf', SLURM_CONF, checkSlurmConf),
  rules: rulesOf('slurm', 'gres', 'slurmdbd', 'topology'),
  recognises: (document, workspace) =>
    includerOf(document, SLURM_CONF, workspace) !== undefined ||
    isFragmentPath(document.path) ||
    (FRAGMENT_NAME.test(document.path) && SLURM_LINE.test(document.text) && !GRES_LINE.test(document.text)),
  codeLenses: (document) =>
    lens(
      parse(document).find(({ pairs }) => pairs[0]?.id === 'nodename')?.start,
      'Compare with the cluster',
      COMPARE_COMMAND,
    ),
};

/** slurm.conf comes last, since it takes any fragment that no other file includes. */
export const SLURM_LANGUAGES: readonly Language[] = [
  gresConf,
  slurmdbdConf,
  cgroupConf,
  topologyConf,
  topologyYaml,
  slurmConf,
];

function language(
  id: string,
  format: Format,
  check: (config: Config, workspace: Workspace) => readonly Finding[],
): Omit<Language, 'rules'> {
  const read = (document: Document, workspace: Workspace) => configOf(document, format, workspace);
  const clusterFor = (config: Config, workspace: Workspace) =>
    format === SLURM_CONF ? clusterOf(config) : clusterBeside(config, workspace);
  return {
    id,
    matches: (path) => isNamed(path, format.fileName),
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
    format: (document) => formatText(document, format),
    definition: (document, offset, workspace) =>
      definition(document, offset, format, clusterFor(read(document, workspace), workspace)),
    ...navigation(read),
    links: (document, workspace) =>
      read(document, workspace)
        .inclusions.filter(({ at }) => at.document === document)
        .map(({ at: { start, end }, document: { path } }) => ({ span: { start, end }, target: path })),
  };
}

function releaseOf({ settings }: Workspace): Config['release'] {
  return nearestRelease(settings.slurmVersion);
}

function lens(start: number | undefined, title: string, command: string): CodeLens[] {
  return start === undefined ? [] : [{ span: { start, end: start }, title, command }];
}
