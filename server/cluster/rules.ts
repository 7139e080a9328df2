import type { Problem, Rule, Span } from '../../core/text/problem';

const EXPLANATIONS = {
  'unknown-partition': 'The connected cluster has no partition of this name.',
  'unusable-account': 'You have no such account on the connected cluster, or the partition refuses it.',
  'unusable-qos': 'None of your accounts on the connected cluster has this quality of service.',
  'unknown-feature': 'No node of the partition has a feature that `constraint` demands.',
  'time-limit':
    "The time asked for is above the partition's limit, so the job would be refused or wait for ever.",
  'too-many-cpus': 'No node of the partition has this many CPUs, or all of them together have not.',
  'too-much-memory': 'No node of the partition gives a job this much memory.',
  'unknown-gres': 'No node of the partition has a generic resource of this name and type.',
  'too-much-gres':
    'No node of the partition has this many of the resource, or all of them together have not.',
  'too-many-nodes': 'The partition has fewer nodes than this, or lets a job take fewer.',
  'accounting-limit':
    'Your QOS or account does not let one job have this much time, or this much of a resource.',
  'no-fitting-node': 'Each amount is to be had in the partition, but too few nodes have them all at once.',
};

export type ClusterRule = keyof typeof EXPLANATIONS;

/** They are never errors: a site's plugins can change a request after it is made. */
export const CLUSTER_RULES: readonly Rule[] = Object.entries(EXPLANATIONS).map(([name, explanation]) => ({
  code: `cluster/${name}`,
  severity: 'warning',
  explanation,
}));

export function problem(
  rule: ClusterRule,
  span: Span,
  message: string,
  more: Partial<Problem> = {},
): Problem {
  return { code: `cluster/${rule}`, severity: 'warning', span, message, ...more };
}
