// Reads a config from its tree. What is malformed is passed over, so the editor can count runs in a file that
// is half typed; only a file without errors is ever run.
import type {
  Config,
  FetchSource,
  InputConfig,
  LabelConfig,
  ParameterConfig,
  ProgramConfig,
  ResourceLimits,
  SlurmConfig,
} from './config';
import { parseDuration } from './duration';
import { slurmBegin } from './format/slurm-values';
import { parseFetch } from './format/values';
import type { TomlDocument } from './toml/document';
import { childrenOf, nodeAt, numberOf, stringOf, stringsIn, type TomlNode } from './toml/tree';

export type Declarable = 'program' | 'input' | 'parameter' | 'label';

export function readConfig(file: string, document: TomlDocument, schema?: TomlDocument): Config {
  const { root, text } = document;
  const slurm = nodeAt(root, 'slurm');
  const inNameOrder = (kind: Declarable) => [...declared(root, kind)].sort(([a], [b]) => (a < b ? -1 : 1));
  return {
    file,
    text,
    outputPath: stringAt(root, 'output_path') ?? '',
    metricsPath: stringAt(root, 'metrics_path') ?? '',
    experimentsFolder: stringAt(root, 'experiments_folder') ?? '',
    repeat: numberAt(root, 'repeat') ?? 1,
    warnOnLabelOverlap: nodeAt(root, 'warn_on_label_overlap')?.value === true,
    numThreads: numberAt(nodeAt(root, 'local'), 'num_threads'),
    slurm: slurm && readSlurm(slurm),
    limits: readLimits(nodeAt(root, 'resource_limits')),
    programs: inNameOrder('program').map(([name, node]) => readProgram(name, node)),
    inputs: [
      ...inNameOrder('input').map(([name, node]) => readInput(name, node)),
      ...schemaInputs(schema?.root).map((node, index) => readInput(schemaInputName(index), node)),
    ],
    parameters: new Map(inNameOrder('parameter').map(([name, node]) => [name, readParameter(node)])),
    labels: [...declared(root, 'label')].map(([name, node]) => readLabel(name, node)),
  };
}

/** The programs, inputs, parameters or labels by name, under either spelling of their table. */
export function declared(root: TomlNode, kind: Declarable): Map<string, TomlNode> {
  const plurals = kind === 'label' ? [] : childrenOf(nodeAt(root, `${kind}s`));
  return new Map([...childrenOf(nodeAt(root, kind)), ...plurals].map((node) => [String(node.name), node]));
}

/** The `[[input]]` tables of an input schema. */
export function schemaInputs(root: TomlNode | undefined): TomlNode[] {
  return ['input', 'inputs'].flatMap((key) => nodeAt(root, key)?.items ?? []);
}

/** No declared input can have this name, because it holds `_i_`. */
export function schemaInputName(index: number): string {
  return `${index}_i_schema`;
}

export function readLimits(node: TomlNode | undefined): ResourceLimits {
  const limits = {
    timeLimitSeconds: parseDuration(stringAt(node, 'time_limit') ?? ''),
    cpus: numberAt(node, 'cpus') ?? numberAt(node, 'cpu_limit'),
    memPerCpuMb: numberAt(node, 'mem_per_cpu'),
    gres: stringAt(node, 'gres'),
  };
  return Object.fromEntries(Object.entries(limits).filter(([, value]) => value !== undefined));
}

export function readFetch(node: TomlNode | undefined): FetchSource | undefined {
  if (!node) return undefined;
  const { url = '', store = '' } = parseFetch(stringOf(node) ?? '') ?? {
    url: stringAt(node, 'url'),
    store: stringAt(node, 'store'),
  };
  return { kind: 'fetch', url, store };
}

export function readInput(name: string, node: TomlNode): InputConfig {
  const [path, pattern] = [stringAt(node, 'file'), stringAt(node, 'glob')];
  let stdin: InputConfig['stdin'] = readFetch(nodeAt(node, 'fetch'));
  if (pattern !== undefined) stdin = { kind: 'glob', pattern };
  if (path !== undefined) stdin = { kind: 'file', path };
  return { name, stdin, arguments: stringsAt(node, 'arguments'), group: stringAt(node, 'group') };
}

function readSlurm(node: TomlNode): SlurmConfig {
  const unlessEmpty = (key: string) => (stringAt(node, key) === '' ? undefined : stringAt(node, key));
  return {
    experimentName: stringAt(node, 'experiment_name') ?? '',
    outputFolder: stringAt(node, 'output_folder') ?? '',
    partition: stringAt(node, 'partition') ?? '',
    account: unlessEmpty('account'),
    arraySizeLimit: numberAt(node, 'array_size_limit'),
    maxSubmit: numberAt(node, 'max_submit'),
    mailType: stringAt(node, 'mail_type')?.toUpperCase(),
    mailUser: unlessEmpty('mail_user'),
    begin: slurmBegin(stringAt(node, 'begin') ?? ''),
    additionalArgs: [
      ...stringsAt(node, 'additional_args'),
      ...childrenOf(nodeAt(node, 'additional_args')).map(readSbatchOption),
    ],
    runsPerTask: numberAt(node, 'runs_per_task') ?? 1,
    modules: stringsAt(node, 'modules'),
  };
}

export function readSbatchOption(node: TomlNode): string {
  const name = (stringAt(node, 'name') ?? '').replace(/^-+/, '');
  const value = stringAt(node, 'value') ?? '';
  if (name.length === 1) return `-${name}${value}`;
  return value === '' ? `--${name}` : `--${name}=${value}`;
}

function readProgram(name: string, node: TomlNode): ProgramConfig {
  const git = nodeAt(node, 'git');
  return {
    name,
    source: git
      ? {
          kind: 'git',
          uri: stringAt(git, 'git_uri') ?? '',
          commit: stringAt(git, 'commit_id') ?? '',
          buildCommand: stringAt(git, 'build_command') ?? '',
          path: stringAt(git, 'path') ?? '',
        }
      : (readFetch(nodeAt(node, 'fetch')) ?? { kind: 'binary', path: stringAt(node, 'binary') ?? '' }),
    arguments: stringsAt(node, 'arguments'),
    afterscript: stringAt(node, 'afterscript'),
    next: [...new Set(stringsAt(node, 'next'))],
    limits: readLimits(nodeAt(node, 'resource_limits')),
  };
}

function readParameter(node: TomlNode): ParameterConfig {
  const subs = childrenOf(nodeAt(node, 'sub'));
  if (subs.length === 0) return { kind: 'values', values: stringsAt(node, 'values') };
  return { kind: 'sub', subs: new Map(subs.map((sub) => [String(sub.name), stringsAt(sub, 'values')])) };
}

function readLabel(name: string, node: TomlNode): LabelConfig {
  return {
    name,
    regex: stringAt(node, 'regex') ?? '',
    priority: numberAt(node, 'priority') ?? 0,
    rerunByDefault: nodeAt(node, 'rerun_by_default')?.value === true,
  };
}

function stringAt(node: TomlNode | undefined, key: string): string | undefined {
  return stringOf(nodeAt(node, key));
}

function numberAt(node: TomlNode | undefined, key: string): number | undefined {
  return numberOf(nodeAt(node, key));
}

function stringsAt(node: TomlNode, key: string): string[] {
  return stringsIn(nodeAt(node, key)).map(({ value }) => value);
}
