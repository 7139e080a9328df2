import { afterAll, describe, expect, test } from 'vitest';
import type * as lsp from 'vscode-languageserver/node';
import { clusterFactsOf } from '../../../core/language/cluster-facts';
import { CLUSTER_CHANGED } from '../../../core/language/messages';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { parseNodeGres } from '../../../core/slurm/gres';
import { node, partition, snapshot } from '../map/clusters';
import { openEditor, uriOf } from '../server/connection';
import { REQUESTS, scriptWith } from './cases';

const SCRIPT = '/project/job.sbatch';
const CONFIG = '/project/gourd.toml';

const gresNode = (name: string, where: string, has: string, used = '') =>
  node(name, { partitions: [where], gres: parseNodeGres(has, used) });

const LAB = snapshot({
  nodes: [
    gresNode('cpu01', 'compute', 'bandwidth:lustre:4G'),
    node('cpu02', { partitions: ['compute'], state: 'DOWN' }),
    gresNode('gpu01', 'gpu', 'gpu:a100:4', 'gpu:a100:3(IDX:0-2)'),
    gresNode('gpu02', 'gpu', 'gpu:v100:2,shard:v100:8'),
  ],
  partitions: [
    partition('compute', 'cpu[01-02]', { isDefault: true, maxSeconds: 86_400 }),
    partition('gpu', 'gpu[01-02]', { maxSeconds: 14_400 }),
  ],
});

const editor = await openEditor();
await editor.open(SCRIPT, '');
await editor.open(CONFIG, '');
afterAll(() => editor.dispose());

async function problemsOn(cluster: ClusterSnapshot, file: string, text: string): Promise<lsp.Diagnostic[]> {
  await editor.connection.sendNotification(CLUSTER_CHANGED.method, {
    remote: false,
    facts: await clusterFactsOf(cluster),
  });
  return (await editor.edit(file, text)).filter(({ code }) => String(code).startsWith('cluster/'));
}

const codes = (diagnostics: lsp.Diagnostic[]) =>
  diagnostics.map(({ code }) => String(code).replace('cluster/', ''));

function configWith(slurm: string, limits: string, more = ''): string {
  return `[slurm]\n${slurm}\n[resource_limits]\n${limits}\n[program.a]\nbinary = "a"\n[program.b]\nbinary = "b"\n${more}`;
}

describe('a batch script', () => {
  test.each(REQUESTS)('%s', async (directive, code) => {
    expect(codes(await problemsOn(LAB, SCRIPT, scriptWith(directive)))).toEqual(code ? [code] : []);
  });

  test.each([
    ['-p gpu -t 5:00:00', 2, 'This asks for 5h, but partition gpu allows at most 4h.'],
    [
      '-p gpu -t 5:00:00 -q normal',
      3,
      'This asks for 5h, but partition gpu allows at most 4h, unless the QOS lifts that limit.',
    ],
    [
      '--gres=gpu:1',
      3,
      'No node of the default partition compute has gpu. It has bandwidth. Name another partition.',
    ],
    ['-p gpu --gres=gpu:a10:2', 2, 'No node of partition gpu has gpu:a10. Did you mean a100?'],
    ['--constraint=fsat', 2, expect.stringContaining('has the feature "fsat"')],
    ['-A reserach', 2, 'You have no account "reserach" on cluster made-up. Did you mean research?'],
  ])('%s is explained', async (directive, severity, message) => {
    expect(await problemsOn(LAB, SCRIPT, scriptWith(directive))).toMatchObject([{ severity, message }]);
  });

  test.each([
    ['accounts are not enforced', '-A any', { info: { ...LAB.info, enforcesAccounts: false } }],
    ['accounting did not answer', '-A any', { user: { ...LAB.user, accounts: null } }],
    ['partitions are private', '-p any -c 99', { partitions: [] }],
    ['nodes are private', '-p gpu -c 99 --gres=tpu', { nodes: [] }],
    [
      'memory is not configured',
      '-p gpu --mem=1T',
      { nodes: [node('n', { partitions: ['gpu'], memoryMb: 1 })] },
    ],
    ['the job goes to another cluster', '-M other -p any', {}],
    ['the partition is filled in later', '-p {partition}\n#SBATCH -c 99', {}],
  ])('gets no warning when %s', async (_, directive, changes) => {
    expect(await problemsOn({ ...LAB, ...changes }, SCRIPT, scriptWith(directive))).toEqual([]);
  });

  test.each([
    ['-n 16 --mem-per-cpu=99G', {}, ['too-much-memory']],
    ['-n 4 --mem-per-cpu=100', { maxMemoryPerNodeMb: 150 }, ['too-much-memory']],
    ['-n 3 --mem-per-cpu=100', { maxMemoryPerNodeMb: 150 }, []],
    ['-n 3 --ntasks-per-node=1', {}, ['too-many-nodes']],
    ['-n 9', { maxNodes: 1 }, ['too-many-cpus']],
    ['-n 9', { maxNodes: 2 }, []],
    // Nodes that Slurm does not list may be larger.
    ['-c 99', { nodeCount: 3 }, []],
  ])('%s is held to what it implies, under %j', async (options, caps, expected) => {
    const capped = { ...LAB, partitions: [partition('gpu', 'gpu[01-02]', caps)] };
    expect(codes(await problemsOn(capped, SCRIPT, scriptWith(`-p gpu ${options}`)))).toEqual(expected);
  });

  test.each([
    ['', 'the QOS floor'],
    ['-q normal', 'the QOS floor'],
    ['-q over', 'the QOS over'],
  ])('with "%s" takes its limit from %s', async (options, source) => {
    const qos = ['normal', 'floor', 'over'].map((name) => ({
      name,
      limits: { cpu: 1 },
      outranksPartition: name === 'over',
    }));
    const associations = [{ partition: null, defaultQos: null, limits: { cpu: 8 } }];
    const accounts = [{ name: 'a', isDefault: true, qos: ['normal', 'over'], associations }];
    const partitions = [partition('gpu', 'gpu[01-02]', { qos: 'floor' })];
    const limited = { ...LAB, partitions, info: { ...LAB.info, qos }, user: { ...LAB.user, accounts } };
    expect(await problemsOn(limited, SCRIPT, scriptWith(`-p gpu -c 2 ${options}`))).toMatchObject([
      { message: `This asks for 2 CPUs, but ${source} allows a job at most 1 CPU.` },
    ]);
  });

  test("is held to a partition's own caps and its accounts", async () => {
    const caps = { maxCpusPerNode: 4, maxMemoryPerNodeMb: 100, maxNodes: 1, deniedAccounts: ['research'] };
    const capped = { ...LAB, partitions: [partition('gpu', 'gpu[01-02]', caps)] };
    const found = await problemsOn(capped, SCRIPT, scriptWith('-p gpu -A research -c 5 --mem=200 -N 2'));
    expect(codes(found)).toEqual(['unusable-account', 'too-many-cpus', 'too-much-memory', 'too-many-nodes']);
  });

  test.each([
    ['-p gpu --gres=shard:1,gpu:A100:2', '-p gpu --gres=shard:1,gpu:a100:2'],
    ['-p gpu -N 2 --gpus="v10:2"', '-p gpu -N 2 --gpus="v100:2"'],
  ])('%s has its type mended', async (directive, mended) => {
    const [problem] = await problemsOn(LAB, SCRIPT, scriptWith(directive));
    const [fix] = await editor.fixes(SCRIPT, problem!);
    expect(editor.textAfter(SCRIPT, fix?.edit)).toBe(scriptWith(mended));
  });

  test('completes and explains what the cluster has', async () => {
    await problemsOn(LAB, SCRIPT, scriptWith('-p gpu -A r --gres=g --gpus='));
    const labels = async (after: string) => (await editor.complete(SCRIPT, after)).map(({ label }) => label);
    expect(await labels('-p g')).toEqual(['compute', 'gpu']);
    expect(await labels('-A r')).toEqual(['research']);
    expect(await labels('--gres=g')).toEqual(['gpu:a100', 'gpu', 'gpu:v100', 'shard:v100', 'shard']);
    expect(await labels('--gpus=')).toEqual(['a100', 'v100']);
    expect(await editor.hover(SCRIPT, '--gres=')).toContain('`a100`: **1** of 4 free, on `gpu01`');
  });
});

describe('gourd.toml', () => {
  test.each([
    [
      'partition = "gpu"\naccount = "research"',
      'time_limit = "4h"\ncpus = 8\nmem_per_cpu = 1000\ngres = "gpu:4"',
      [],
    ],
    ['partition = "gpus"\naccount = "mine"', 'cpus = 99', ['unknown-partition', 'unusable-account']],
    [
      'partition = "gpu"',
      'time_limit = "5h"\ncpus = 9\ngres = "gpu:5"',
      ['time-limit', 'too-many-cpus', 'too-much-gres'],
    ],
    ['partition = "gpu"', 'cpus = 4\nmem_per_cpu = 2001', ['too-much-memory']],
    ['partition = "gpu"\nruns_per_task = 5', 'time_limit = "1h"', ['time-limit']],
    ['partition = "gpu"\nadditional_args = ["-p compute"]', 'time_limit = "5h"', []],
    ['partition = "gpu"\nadditional_args = ["--time=5"]', 'time_limit = "5h"', []],
    ['partition = "compute"', 'partition = "gpu"\ngpus = "a100:4"\ncpus_per_gpu = 2\nmem_per_gpu = 2000', []],
    ['partition = "gpu"', 'partition = "compute"\ngpus = 1', ['unknown-gres']],
    ['', 'gpus = "h100:1"', ['unknown-gres']],
    ['partition = "gpu"', 'gpus = 5', ['too-much-gres']],
    ['partition = "gpu"', 'gpus = 5\ntasks = 2', []],
    [
      'partition = "gpu"',
      'gpus = 2\ncpus_per_gpu = 5\nmem_per_gpu = "4G"',
      ['too-many-cpus', 'too-much-memory'],
    ],
    ['partition = "compute"', 'memory = "16G"\nnodes = 9', ['too-much-memory', 'too-many-nodes']],
    ['partition = "compute"', 'tasks = 9\ncpus = 2', ['too-many-cpus']],
    ['partition = "compute"', 'qos = "lnog"\nconstraint = "fast*2"', ['unusable-qos', 'unknown-feature']],
    ['partition = "compute"', 'qos = "normal"\nconstraint = "fast|slow"', []],
  ])('%j with %j', async (slurm, limits, expected) => {
    expect(codes(await problemsOn(LAB, CONFIG, configWith(slurm, limits)))).toEqual(expected);
  });

  test("a program's own limits override the global ones key by key", async () => {
    const text = configWith(
      'partition = "gpu"',
      'cpus = 1\nmem_per_cpu = 2000',
      '[program.b.resource_limits]\ncpus = 5',
    );
    expect(await problemsOn(LAB, CONFIG, text)).toMatchObject([
      { message: expect.stringContaining('10,000 MB') },
    ]);
  });

  test('a wrong name is mended within its quotes', async () => {
    const [problem] = await problemsOn(LAB, CONFIG, configWith('partition = "compute,gpy"', ''));
    const [fix] = await editor.fixes(CONFIG, problem!);
    expect(editor.textAfter(CONFIG, fix?.edit)).toBe(configWith('partition = "compute,gpu"', ''));
  });

  test.each([
    ['partition = "compute,g"', '', ',g', 'gpu', 'partition = "compute,gpu"'],
    ['', 'gpus = "a', '"a', 'a100', 'gpus = "a100:${1:1}\n'],
    ['account =', '', 'account =', 'research', 'account = "research"'],
    ['partition = "gpu"', 'gres = "gpu:v', 'gpu:v', 'gpu:v100', 'gres = "gpu:v100:${1:1}\n'],
  ])('%j %j completes', async (slurm, limits, after, label, expected) => {
    await problemsOn(LAB, CONFIG, configWith(slurm, limits));
    const item = (await editor.complete(CONFIG, after)).find((offer) => offer.label === label);
    expect(
      editor.textAfter(CONFIG, { changes: { [uriOf(CONFIG)]: [item?.textEdit as lsp.TextEdit] } }),
    ).toContain(expected);
  });

  test('hover shows the free GPUs', async () => {
    await problemsOn(LAB, CONFIG, configWith('partition = "gpu"', 'gres = "gpu:1"'));
    expect(await editor.hover(CONFIG, '= "g')).toMatch(/up to 4h, 3 GPUs free[^]*`v100`: \*\*2\*\* of 2/);
    expect(await editor.hover(CONFIG, 'gres = "g')).toContain('GPUs in partition `gpu`');
  });
});
