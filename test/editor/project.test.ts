// A folder of Python on a laptop without Slurm: run on the cluster's GPUs, fail, mend, extend.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { useEditor, useProject } from '../lab/fixtures';
import { gourdExperiment } from '../lab/gourd-lock';
import { useNode } from '../lab/ssh';

const node = await useNode();
const config = (seeds: number) => `[program.train]
command = "python3 train.py --seed {seed}"
[parameter]
seed = { from = 1, to = ${seeds} }
[resource_limits]
partition = "gpu"
gpus = 1
memory = "100M"
`;
const project = useProject({
  'gourd.toml': config(3),
  'train.py': `import os, sys
import model
seed = int(sys.argv[2])
open(os.path.expanduser("~/starts"), "a").write("%d on GPU %s\\n" % (seed, len(os.environ["CUDA_VISIBLE_DEVICES"].split(","))))
print("loss=%f" % model.loss(seed))
`,
  'model.py': 'def loss(seed):\n    return 1 / (seed - 2)\n',
  '.gitignore': 'data\n',
  'data/scale': '2',
});
const editor = await useEditor(project, {
  env: { SLURM_CONF: '/dev/null' },
  settings: { 'trellis.remote.sshConfig': node.sshConfig, 'trellis.cluster.pollSeconds': 2 },
});
const row = (text: string | RegExp) => editor.treeItem('Experiments', text);
const starts = () => readFileSync(join(node.home, 'starts'), 'utf8').trimEnd().split('\n').sort();

test('runs on GPUs over SSH, and fails on a bug', async () => {
  await editor.command('Trellis: Add Cluster');
  await editor.pick('node');
  await editor.notification('is now the active cluster').waitFor();
  await editor.openFile('gourd.toml');
  await editor.codeLens('Run on Slurm').click();
  await editor.notification('has ended: 2 succeeded, 1 failed').waitFor();
  await editor.clearNotifications();
});

test('offers Update once the project has changed, and asks which a rerun means', async () => {
  const mended = 'def loss(seed):\n    return float(open("data/scale").read()) / seed\n';
  project.write({ 'model.py': mended, 'gourd.toml': config(5) });
  await editor.codeLens('Update Experiment 1 (2 new, 1 failed, 2 outdated)').waitFor();
  await row(/update: 2 new, 1 failed, 2 outdated/).waitFor();
  await editor.contextMenu(row(/^#1/), 'Rerun…');
  await editor.pick('Failed runs');
  expect(await editor.answerDialog('The project has changed', 'Update Instead')).toContain(
    'model.py and gourd.toml',
  );
  await editor.pick('Keep the 2 outdated runs');
});

test('offers to add the ignored file that runs then fail for, and repeats no run that succeeded', async () => {
  await editor.answerNotification('looked for data', 'Add to files');
  await expect.poll(() => editor.editorText()).toContain('files = ["data"]');
  await editor.answerNotification('Added.', 'Update Experiment');
  await editor.pick('Keep the 2 outdated runs');
  await row(/^#1 (?!.*update).*5 succeeded/).waitFor();
  expect(starts()).toEqual([1, 2, 2, 2, 3, 4, 4, 5, 5].map((seed) => `${seed} on GPU 1`));
  await editor.codeLens('Update Experiment').waitFor({ state: 'hidden' });
});

test("shows an experiment of Gourd's with its results, and offers a new one instead of changing it", async () => {
  await editor.clearNotifications();
  const runs = [0, 256].map((result, id) => ({ input: `t_n_${id}_i_param`, args: [`${id + 5}`], result }));
  const files = Object.entries(gourdExperiment(7, ['solve'], runs));
  project.write(Object.fromEntries(files.map(([name, text]) => [name.replace('out', 'experiments'), text])));
  await editor.expand(row(/^#1/), false);
  await editor.contextMenu(row(/^#7 .*by Gourd/), 'Rerun');
  await editor.notification("Experiment 7 is Gourd's").getByText('Run Locally').waitFor();
  await editor.contextMenu(row(/^#7/), 'Show Results');
  await editor.webview().getByText('n=6').first().waitFor();
});
