import { basename } from 'node:path';
import type { Problem } from '../../core/text/problem';
import { checkRequest } from '../cluster/check';
import { CLUSTER_RULES } from '../cluster/rules';
import type { Document, Language } from '../language';
import type { Workspace } from '../workspace';
import { complete, hover, inlayHints } from './assist';
import { checkLogs } from './check-logs';
import { checkOptions } from './check-options';
import { checkScript } from './check-script';
import { parse } from './parse';
import { requestOf } from './request';
import { SBATCH_RULES } from './rules';

/** The `#SBATCH` lines of a batch script. The editor goes on treating the file as a shell script. */
export const sbatchLanguage: Language = {
  id: 'sbatch',
  rules: [...SBATCH_RULES, ...CLUSTER_RULES],
  matches: (path) => /\.(sbatch|slurm)$/.test(path),
  recognises: ({ path, text, languageId }) =>
    /\.(ba|z|t?c|k)?sh$/.test(path) ||
    languageId === 'shellscript' ||
    (/^(\s*|\S{1,3})#(!|SBATCH)/.test(text) && text.includes('#SBATCH')),
  check,
  complete,
  hover,
  inlayHints,
};

function check(document: Document, workspace: Workspace): Problem[] {
  const { settings } = workspace;
  const { script, components } = parse(document);
  const { cluster } = settings;
  // There something like envsubst may expand variables before sbatch sees them.
  const isTemplate = /templ|\.(tm?pl|in)\b/i.test(basename(document.path));
  const own = [
    ...checkScript(document, script),
    ...components.flatMap((component) => [
      ...checkOptions(document.text, component, settings),
      ...checkLogs(document, component, workspace),
    ]),
  ].map((found): Problem =>
    isTemplate && found.code === 'sbatch/not-expanded' ? { ...found, severity: 'warning' } : found,
  );
  const requests = components.flatMap((component) => requestOf(component) ?? []);
  // A malformed value has had its say; what the cluster would make of it adds nothing.
  const isNew = ({ span }: Problem) =>
    !own.some((other) => other.code === 'sbatch/invalid-value' && other.span.start === span.start);
  return cluster
    ? [...own, ...requests.flatMap((request) => checkRequest(request, cluster)).filter(isNew)]
    : own;
}
