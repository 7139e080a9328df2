import { relative } from 'node:path';
import type { Analysis } from '../../core/gourd/analyse';
import { globOf } from '../../core/gourd/checks/globs';
import type { InputConfig } from '../../core/gourd/config';
import { describeCount, globKey, globsOf } from '../../core/gourd/count';
import { walk } from '../../core/gourd/format/shape';
import { keysOf } from '../../core/gourd/parameters';
import { kindOf, pathHere, pathsIn } from '../../core/gourd/paths';
import { declared, schemaInputName, schemaInputs } from '../../core/gourd/read';
import { innerSpanOf } from '../../core/gourd/toml/strings';
import { textAt } from '../../core/gourd/toml/syntax';
import { childrenOf, isString, nodeAt, type StringNode } from '../../core/gourd/toml/tree';
import { plural } from '../../core/text/plural';
import type { Span } from '../../core/text/problem';
import type { CodeLens, Document, InlayHint, Link } from '../language';
import type { Workspace } from '../workspace';
import { latestAnalysis } from './analysis';
import { firstFew } from './describe';
import { describeValues } from './placeholders';
import { type Project, projectOf } from './project';

export async function codeLenses(document: Document, workspace: Workspace): Promise<CodeLens[]> {
  if (projectOf(document, workspace).isSchema) return [];
  const analysis = await latestAnalysis(document, workspace);
  const { total } = analysis.count;
  const runs = total > 0 ? ` (${describeRuns(analysis, analysis.config.inputs, total)})` : '';
  const span = { start: 0, end: 0 };
  return [
    { span, title: `Run Locally${runs}`, command: 'trellis.runLocally' },
    { span, title: `Run on Slurm${runs}`, command: 'trellis.runOnSlurm' },
    { span, title: 'Preview', command: 'trellis.previewExperiment' },
  ];
}

export async function inlayHints(document: Document, workspace: Workspace): Promise<InlayHint[]> {
  const project = projectOf(document, workspace);
  const analysis = await latestAnalysis(project.config, workspace);
  return [
    ...programHints(project, analysis),
    ...rangeHints(project, analysis),
    ...runHints(project, analysis),
    ...globHints(project, analysis),
  ].sort((a, b) => a.offset - b.offset);
}

/** Paths that name a file, and web addresses. */
export function links(document: Document, workspace: Workspace): Link[] {
  const { toml, format, config } = projectOf(document, workspace);
  const found: Link[] = [];
  const add = (node: StringNode, part: string, target: string) =>
    found.push({ span: spanWithin(toml.text, node, part), target });
  for (const { node, written } of pathsIn(toml.root, format)) {
    const path = pathHere({ config: { file: config.path }, options: workspace.settings }, written);
    if (path !== undefined && kindOf(path) === 'file') add(node, written, path);
  }
  walk(toml.root, format, (node, { role }) => {
    if (!isString(node) || (role !== 'url' && role !== 'fetch')) return;
    const address = /^\s*(https?:\/\/[^\s|]+)/i.exec(node.value)?.[1];
    if (address && URL.canParse(address)) add(node, address, address);
  });
  return found;
}

/** From the config's folder where the path lies below it. */
export function shownPath(folder: string, path: string): string {
  const below = relative(folder, path);
  return below.startsWith('..') ? path : below || '.';
}

function* programHints({ toml, isSchema }: Project, analysis: Analysis): Generator<InlayHint> {
  const { config, count } = analysis;
  for (const [name, node] of isSchema ? [] : declared(toml.root, 'program')) {
    const runs = count.byProgram.get(name) ?? 0;
    const inputs = nodeAt(node, 'after') ? [] : config.inputs;
    // A program with no header of its own is known by the first table within it.
    const end = (node.header ?? (node.pair ? node : childrenOf(node)[0]?.header))?.span.end;
    if (runs > 0 && end !== undefined) yield { offset: end, label: describeRuns(analysis, inputs, runs) };
  }
}

function* rangeHints({ toml, isSchema }: Project, { config }: Analysis): Generator<InlayHint> {
  for (const [name, node] of isSchema ? [] : declared(toml.root, 'parameter')) {
    const parameter = config.parameters.get(name);
    const subs = childrenOf(nodeAt(node, 'sub'));
    for (const [index, [, values]] of (parameter ? keysOf(name, parameter) : []).entries()) {
      const holder = subs[index] ?? node;
      const end = (holder.header ?? (holder.pair ? holder : nodeAt(holder, 'to')))?.span.end;
      if (end === undefined || !nodeAt(holder, 'from') || values.length === 0) continue;
      yield { offset: end, label: describeValues(values, 6), tooltip: describeValues(values, 50) };
    }
  }
}

function* runHints({ toml, isSchema }: Project, analysis: Analysis): Generator<InlayHint> {
  const { config, count } = analysis;
  const nodes = isSchema
    ? new Map(schemaInputs(toml.root).map((node, index) => [schemaInputName(index), node]))
    : declared(toml.root, 'input');
  let schemaRuns = 0;
  for (const [index, input] of config.inputs.entries()) {
    const runs = count.byInput[index] ?? 0;
    const node = nodes.get(input.name);
    if (!node) schemaRuns += runs;
    if (!node || !(runs > 0)) continue;
    yield {
      offset: (node.header ?? node).span.end,
      label: describeRuns(analysis, [input], runs),
    };
  }
  const schema = isSchema ? undefined : nodeAt(toml.root, 'input_schema');
  if (schema && schemaRuns > 0) {
    const inputs = config.inputs.filter(({ name }) => !nodes.has(name));
    yield { offset: schema.span.end, label: describeRuns(analysis, inputs, schemaRuns) };
  }
}

function* globHints({ toml, format, folder }: Project, { matches }: Analysis): Generator<InlayHint> {
  for (const place of pathsIn(toml.root, format)) {
    const glob = globOf(place);
    const found = glob && matches.get(globKey(glob));
    if (!found) continue;
    yield {
      offset: place.node.span.end,
      label: glob.filesOnly ? plural(found.length, 'file') : plural(found.length, 'match', 'matches'),
      tooltip: firstFew(found, (path) => shownPath(folder, path)).join('\n') || undefined,
    };
  }
}

/** A pattern of the remote host's files is not searched from here, and counts as one match. */
function describeRuns({ matches }: Analysis, inputs: readonly InputConfig[], runs: number): string {
  const isExact = inputs.every((input) => globsOf(input).every((glob) => matches.has(globKey(glob))));
  return `${isExact || !Number.isSafeInteger(runs) ? '' : 'at least '}${describeCount(runs, 'run')}`;
}

function spanWithin(text: string, node: StringNode, part: string): Span {
  const inner = innerSpanOf(text, node.span) ?? node.span;
  const at = textAt(text, inner).lastIndexOf(part);
  return at < 0 ? inner : { start: inner.start + at, end: inner.start + at + part.length };
}
