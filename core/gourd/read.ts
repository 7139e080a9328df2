// Reads a config from its tree. What is malformed is passed over, so the editor can count runs in a file that
// is half typed; only a file without errors is ever run.
import { basename, dirname } from 'node:path';
import { memo } from '../memo';
import { compileLine, compileWords } from './command/compile';
import { namesIn, parseTemplate, type Template } from './command/template';
import type {
  Config,
  FetchSource,
  InputConfig,
  LabelConfig,
  MetricConfig,
  ParameterConfig,
  ProgramConfig,
  ResourceLimits,
  RunRules,
  SlurmConfig,
} from './config';
import { parseDuration } from './duration';
import { parseMegabytes, slurmBegin } from './format/slurm-values';
import { parseFetch } from './format/values';
import { readValues, spellingOf } from './parameter-values';
import type { TomlDocument } from './toml/document';
import { childrenOf, isString, nodeAt, numberOf, stringOf, stringsIn, type TomlNode } from './toml/tree';

export type Declarable = 'program' | 'input' | 'parameter' | 'label' | 'metric';

/** Where the three folders are, unless the file says otherwise. */
export const DEFAULT_FOLDER = 'experiments';

const DEFAULT_CHECKPOINT = { signal: 'USR1', beforeSeconds: 60, restarts: 5 } as const;

export function readConfig(file: string, document: TomlDocument, schema?: TomlDocument): Config {
  const { root, text } = document;
  const inNameOrder = (kind: Declarable) => [...declared(root, kind)].sort(([a], [b]) => (a < b ? -1 : 1));
  const outputPath = stringAt(root, 'output_path') ?? DEFAULT_FOLDER;
  return {
    file,
    text,
    outputPath,
    metricsPath: stringAt(root, 'metrics_path') ?? DEFAULT_FOLDER,
    experimentsFolder: stringAt(root, 'experiments_folder') ?? DEFAULT_FOLDER,
    repeat: numberAt(root, 'repeat') ?? 1,
    sample: numberAt(root, 'sample'),
    files: stringsAt(root, 'files'),
    links: Object.fromEntries(
      childrenOf(nodeAt(root, 'links')).map((link) => [link.name, stringOf(link) ?? '']),
    ),
    stopAfterFailures: numberAt(root, 'stop_after_failures'),
    enforceLimits: nodeAt(root, 'local', 'enforce_limits')?.value === true,
    warnOnLabelOverlap: nodeAt(root, 'warn_on_label_overlap')?.value === true,
    numThreads: numberAt(nodeAt(root, 'local'), 'num_threads'),
    slurm: readSlurm(nodeAt(root, 'slurm'), file, outputPath),
    hasSlurmTable: nodeAt(root, 'slurm') !== undefined,
    limits: readLimits(nodeAt(root, 'resource_limits')),
    programs: inNameOrder('program').map(([name, node]) => readProgram(name, node, document)),
    inputs: [
      ...inNameOrder('input').map(([name, node]) => readInput(name, node)),
      ...schemaInputs(schema?.root).map((node, index) => readInput(schemaInputName(index), node)),
    ],
    parameters: new Map(inNameOrder('parameter').map(([name, node]) => [name, readParameter(node, text)])),
    labels: [...declared(root, 'label')].map(([name, node]) => readLabel(name, node)),
    metrics: [...declared(root, 'metric')].map(([name, node]) => readMetric(name, node)),
  };
}

/** The tables of one kind by name, under either spelling of their table. */
export function declared(root: TomlNode, kind: Declarable): ReadonlyMap<string, TomlNode> {
  return memo(
    memo(declarations, root, () => new Map<Declarable, Map<string, TomlNode>>()),
    kind,
    () => {
      const plurals = kind === 'label' || kind === 'metric' ? [] : childrenOf(nodeAt(root, `${kind}s`));
      return new Map(
        [...childrenOf(nodeAt(root, kind)), ...plurals].map((node) => [String(node.name), node]),
      );
    },
  );
}

const declarations = new WeakMap<TomlNode, Map<Declarable, Map<string, TomlNode>>>();

/** The `[[input]]` tables of an input schema. */
export function schemaInputs(root: TomlNode | undefined): TomlNode[] {
  return ['input', 'inputs'].flatMap((key) => nodeAt(root, key)?.items ?? []);
}

/** As Gourd names them. */
export function schemaInputName(index: number): string {
  return `${index}_i_schema`;
}

export function readLimits(node: TomlNode | undefined): ResourceLimits {
  if (!node) return {};
  const limits = {
    timeLimitSeconds: parseDuration(stringAt(node, 'time_limit') ?? ''),
    cpus: numberAt(node, 'cpus') ?? numberAt(node, 'cpu_limit'),
    memPerCpuMb: parseMegabytes(nodeAt(node, 'mem_per_cpu')?.value),
    gres: stringAt(node, 'gres'),
    memoryMb: parseMegabytes(nodeAt(node, 'memory')?.value),
    memPerGpuMb: parseMegabytes(nodeAt(node, 'mem_per_gpu')?.value),
    gpus: stringAt(node, 'gpus') ?? numberAt(node, 'gpus')?.toString(),
    cpusPerGpu: numberAt(node, 'cpus_per_gpu'),
    nodes: numberAt(node, 'nodes'),
    tasks: numberAt(node, 'tasks'),
    partition: stringAt(node, 'partition'),
    qos: stringAt(node, 'qos'),
    constraint: stringAt(node, 'constraint'),
    exclude: stringAt(node, 'exclude'),
  };
  return withoutAbsent(limits);
}

export function readFetch(node: TomlNode | undefined): FetchSource | undefined {
  if (!node) return undefined;
  const { url = '', store = '' } = parseFetch(stringOf(node) ?? '') ?? {
    url: stringAt(node, 'url'),
    store: stringAt(node, 'store'),
  };
  return { kind: 'fetch', url, store };
}

function readInput(name: string, node: TomlNode): InputConfig {
  const [path, pattern] = [stringAt(node, 'file'), stringAt(node, 'glob')];
  let stdin: InputConfig['stdin'] = readFetch(nodeAt(node, 'fetch'));
  if (pattern !== undefined) stdin = { kind: 'glob', pattern };
  if (path !== undefined) stdin = { kind: 'file', path };
  return { name, stdin, arguments: stringsAt(node, 'arguments'), group: stringAt(node, 'group') };
}

function readSlurm(node: TomlNode | undefined, file: string, outputPath: string): SlurmConfig {
  const unlessEmpty = (key: string) => (stringAt(node, key) === '' ? undefined : stringAt(node, key));
  return {
    experimentName: unlessEmpty('experiment_name') ?? nameFromFile(file),
    outputFolder: unlessEmpty('output_folder') ?? `${outputPath}/slurm-logs`,
    partition: unlessEmpty('partition'),
    account: unlessEmpty('account'),
    arraySizeLimit: numberAt(node, 'array_size_limit'),
    maxSubmit: numberAt(node, 'max_submit'),
    maxRunning: numberAt(node, 'max_running'),
    mailType: unlessEmpty('mail_type')?.toUpperCase(),
    mailUser: unlessEmpty('mail_user'),
    begin: slurmBegin(stringAt(node, 'begin') ?? ''),
    additionalArgs: [
      ...stringsAt(node, 'additional_args'),
      ...childrenOf(nodeAt(node, 'additional_args')).map(readSbatchOption),
    ],
    runsPerTask: numberAt(node, 'runs_per_task') ?? 1,
    modules: stringsAt(node, 'modules'),
    setup: linesAt(node, 'setup'),
  };
}

/** `sorting.gourd.toml` is "sorting", and a plain `gourd.toml` is called after its folder. */
function nameFromFile(file: string): string {
  return basename(file).replace(/(\.?gourd)?\.toml$/, '') || basename(dirname(file)) || 'experiment';
}

export function readSbatchOption(node: TomlNode): string {
  const name = (stringAt(node, 'name') ?? '').replace(/^-+/, '');
  const value = stringAt(node, 'value') ?? '';
  if (name.length === 1) return `-${name}${value}`;
  return value === '' ? `--${name}` : `--${name}=${value}`;
}

function readProgram(name: string, node: TomlNode, document: TomlDocument): ProgramConfig {
  const rules = readRules(node, document);
  return {
    name,
    source: readSource(node, rules),
    rules,
    arguments: stringsAt(node, 'arguments'),
    afterscript: stringAt(node, 'afterscript'),
    next: [...new Set(stringsAt(node, 'next'))],
    limits: readLimits(nodeAt(node, 'resource_limits')),
  };
}

function readSource(program: TomlNode, { checkpoint }: RunRules): ProgramConfig['source'] {
  const [command, git] = [nodeAt(program, 'command'), nodeAt(program, 'git')];
  if (isString(command)) return compileLine(command.value, checkpoint?.signal);
  if (command) return compileWords(stringsAt(program, 'command'));
  if (!git) {
    return readFetch(nodeAt(program, 'fetch')) ?? { kind: 'binary', path: stringAt(program, 'binary') ?? '' };
  }
  return {
    kind: 'git',
    uri: stringAt(git, 'git_uri') ?? '',
    commit: stringAt(git, 'commit_id') ?? '',
    buildCommand: stringAt(git, 'build_command') ?? '',
    path: stringAt(git, 'path') ?? '',
  };
}

function readRules(program: TomlNode, { root, text }: TomlDocument): RunRules {
  const after = [...new Set(stringsAt(program, 'after'))];
  const envOf = (holder: TomlNode) =>
    childrenOf(nodeAt(holder, 'env')).map((node): [string, Template] => [
      String(node.name),
      parseTemplate(spellingOf(node, text) ?? ''),
    ]);
  // The one run of a program with `after` has no input and no parameters to fill a shared variable with.
  const shared = envOf(root).filter(
    ([, value]) =>
      after.length === 0 || namesIn([value]).every((name) => name === 'out' || name === 'repeat'),
  );
  const checkpoint = nodeAt(program, 'checkpoint');
  return {
    env: Object.fromEntries([...shared, ...envOf(program)]),
    setup: [...linesAt(root, 'setup'), ...linesAt(program, 'setup')],
    after,
    ...withoutAbsent({
      workdir: stringAt(program, 'workdir'),
      successCodes: nodeAt(program, 'success_codes')?.items?.flatMap((code) => numberOf(code) ?? []),
      checkpoint: checkpoint && {
        signal: stringAt(checkpoint, 'signal')?.replace(/^SIG/, '') ?? DEFAULT_CHECKPOINT.signal,
        beforeSeconds:
          parseDuration(stringAt(checkpoint, 'before') ?? '') ?? DEFAULT_CHECKPOINT.beforeSeconds,
        restarts: numberAt(checkpoint, 'restarts') ?? DEFAULT_CHECKPOINT.restarts,
      },
      graceSeconds: parseDuration(stringAt(program, 'grace') ?? ''),
    }),
  };
}

function readParameter(node: TomlNode, text: string): ParameterConfig {
  const repeats = (nodeAt(node, 'repeats')?.value ?? node.name === 'seed') === true;
  const subs = childrenOf(nodeAt(node, 'sub'));
  if (subs.length === 0) return { kind: 'values', repeats, values: readValues(node, text) };
  return {
    kind: 'sub',
    repeats,
    subs: new Map(subs.map((sub) => [String(sub.name), readValues(sub, text)])),
  };
}

function readMetric(name: string, node: TomlNode): MetricConfig {
  const extreme = (key: string) => (['min', 'max'] as const).find((word) => word === stringAt(node, key));
  return {
    name,
    take: extreme('take') ?? 'last',
    ...withoutAbsent({ regex: stringAt(node, 'regex'), file: stringAt(node, 'file'), goal: extreme('goal') }),
  };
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

function stringsAt(node: TomlNode | undefined, key: string): string[] {
  return stringsIn(nodeAt(node, key)).map(({ value }) => value);
}

/** A list of strings, or one string. */
function linesAt(node: TomlNode | undefined, key: string): string[] {
  const single = stringAt(node, key);
  return single === undefined ? stringsAt(node, key) : [single];
}

function withoutAbsent<T extends object>(values: T): Partial<T> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<T>;
}
