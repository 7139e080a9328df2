import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { Experiment } from '../../../core/experiment/experiment';
import { readLock } from '../../../core/experiment/store/gourd/lock';
import { FOLDERS, runsOf } from '../../lab/experiments';
import { tempProject } from '../../lab/fixtures';
import { gourdExperiment, OLD_PROJECT, type GourdRun } from '../../lab/gourd-lock';
import { ROOT, type Files, type Project } from '../../lab/project';

const CONFIG = `${FOLDERS}[program.p]\nbinary = "./p"\n[input.my_set]\nglob = "in/*"\narguments = ["-n", "param|batch_size"]\n[parameter.batch_size]\nvalues = ["8", "16"]\n`;
const UNFINISHED = 'type = "NotCompleted"\n';

async function opened(files: Files) {
  return (await Experiment.open(tempProject(files).path('out'), 1)).status();
}

function contentsOf({ folder }: Project): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' }).sort();
  return names.map((name) => `${name} ${statSync(join(folder, name)).mtimeMs}`);
}

describe("an experiment of Gourd's", () => {
  it('has its states, exit codes, labels, reruns, pipelines and groups', async () => {
    const labels = { bad: { regex: 'no', priority: 0, rerun_by_default: true } };
    const runs: GourdRun[] = [
      { input: 'a', more: { group: 'small', afterscript_output: 'no' } },
      { input: 'b', result: 768, more: { rerun: 5, afterscript_output: 'no' } },
      { input: 'c', result: -33 },
      { program: 1, result: UNFINISHED, more: { parent: 1 } },
      { input: 'd', result: '', more: { afterscript_output: '' } },
      { input: 'b', result: 65280 },
    ];
    const status = await opened(gourdExperiment(1, ['p', 'q'], runs, { labels }));
    expect(status.runs).toMatchObject([
      {
        state: 'succeeded',
        exitCode: 0,
        label: 'bad',
        input: { group: 'small' },
        metrics: { wallSeconds: 1.5, maxRssKb: 7 },
        limits: {},
      },
      { state: 'failed', exitCode: 3, label: null, afterscript: 'no', replacedBy: 5 },
      { state: 'failed', exitCode: null, signal: 'unknown' },
      { state: 'lost', parent: 1, input: { name: 'b' } },
      { state: 'unscheduled', afterscript: null },
      { state: 'failed', exitCode: 255, rerunOf: 1 },
    ]);
    expect(status.runs[0]?.limits).toEqual({});
  });

  it("tells a time-out from a cancellation by Slurm's log", async () => {
    const runs = [1, 0].map((task): GourdRun => ({
      input: `t${task}`,
      result: UNFINISHED,
      more: { slurm_id: `40_${task}` },
    }));
    const status = await opened({
      ...gourdExperiment(1, ['p'], runs, { env: 'Slurm', chunks: [[1, 0]] }),
      'out/gourd_40_0.err':
        'slurmstepd: error: *** JOB 41 ON n1 CANCELLED AT 2025-03-01T10:01:00 DUE TO TIME LIMIT ***\n',
      'out/gourd_40_1.err': 'slurmstepd: error: *** JOB 40 ON n1 CANCELLED AT 2025-03-01T10:00:10 ***\n',
    });
    expect(status.runs).toMatchObject([
      { state: 'cancelled', slurmId: '40_1' },
      { state: 'timeout', slurmId: '40_0' },
    ]);
  });

  const sweep = ['x', 'y'].flatMap((stem) =>
    ['8', '16'].map((size, at): GourdRun => ({
      input: `my_set_i_${stem}_batch_size_${at}_i_param`,
      args: ['-n', size],
      file: `${OLD_PROJECT}/in/${stem}`,
    })),
  );
  const inputs = Object.fromEntries(sweep.map(({ input }) => [input, { metadata: { glob_from: 'my_set' } }]));

  it.each([
    ['with', { 'gourd.toml': CONFIG }],
    ['without', {}],
  ])('has its parameters %s its config', async (_, config) => {
    const { runs } = await opened({ ...gourdExperiment(1, ['p'], sweep, { inputs }), ...config });
    expect(runs.map(({ input }) => input.parameters)).toEqual(
      ['8', '16', '8', '16'].map((size) => ({ batch_size: size })),
    );
  });

  it('is listed, analysed and compared with one of ours, and no verb changes it', async () => {
    const project = tempProject({
      ...gourdExperiment(1, ['p'], sweep, { inputs }),
      'gourd.toml': CONFIG,
      p: '#!/bin/sh\n',
      'in/x': '',
      'in/y': '',
    });
    const before = contentsOf(project);
    expect(await runsOf(project)).toMatchObject({
      0: { stdoutPath: project.path('out/1/0/0/stdout') },
      length: 4,
    });
    expect(
      (await project.trellis(['analyse', 'table', '--as', 'csv', '-f', 'param.batch_size,wall-time'])).stdout,
    ).toContain('1,16,1.5');
    for (const verb of ['continue', 'cancel', 'rerun', 'update', 'delete -y', 'set-limits --cpus 2'])
      expect(await project.trellis(verb.split(' ')), verb).toMatchObject({
        exitCode: 1,
        stderr: expect.stringMatching(/is Gourd's[^]*new experiment/),
      });
    expect(contentsOf(project)).toEqual(before);

    await project.trellis(['run', 'local']);
    expect(await project.json(['list'])).toMatchObject({
      experiments: [
        { experiment: 1, madeBy: 'gourd' },
        { experiment: 2, madeBy: 'trellis' },
      ],
    });
    expect(await project.json(['analyse', 'compare', '--against', '1', '--changes'])).toHaveLength(4);
  });

  it.each([
    ['cut short', (text: string) => text.slice(0, text.length - 9)],
    ['cut between runs', (text: string) => text.slice(0, text.lastIndexOf('[[runs]]'))],
    ['empty', () => ''],
    ['of another release', (text: string) => text.replace('"Local"', '"Cloud"')],
  ])('whose lock is %s says so, and hides no other', async (_, spoil) => {
    const first = gourdExperiment(1, ['p'], sweep);
    const project = tempProject({
      ...first,
      'out/1.lock': spoil(String(first['out/1.lock'])),
      ...gourdExperiment(2, ['p'], sweep),
      'gourd.toml': CONFIG,
    });
    expect(await project.json(['list'])).toMatchObject({
      experiments: [{ error: expect.stringMatching(/1\.lock cannot be read/) }, { counts: { succeeded: 4 } }],
    });
  });

  it('is read whole from a large lock, in which an output looks like a header', async () => {
    const runs = Array.from({ length: 2000 }, (_, id): GourdRun => ({
      input: `t${id}`,
      more: { afterscript_output: 'OUTPUT' },
    }));
    const lock = String(gourdExperiment(1, ['p'], runs)['out/1.lock']).replaceAll(
      '"OUTPUT"',
      '"""\na\n[[runs]]\nb"""',
    );
    const read = await readLock(tempProject({ lock }).path('lock'));
    expect(read.runs.map((run) => run.afterscript_output)).toEqual(runs.map(() => 'a\n[[runs]]\nb'));
  });
});

const SAMPLES = join(ROOT, '../shared/gourd/samples.tgz');

it.runIf(existsSync(SAMPLES)).each(['plain', 'failures', 'labels', 'pipeline', 'slurm'])(
  "gives Gourd's own table for its real experiment %s",
  async (name) => {
    const project = tempProject();
    execFileSync('tar', ['-xzf', SAMPLES, '--strip-components=1', '-C', project.folder, name]);
    const expected = project.read('analyse-table-all.csv');
    const columns = /-f (\S+) -o analyse-table-all/.exec(project.read('commands.txt'))![1]!;
    await project.trellis(['analyse', '1', 'table', '-f', columns, '--as', 'gourd-csv', '-o', 'ours.csv']);
    expect(
      readFileSync(project.path('ours.csv'), 'utf8').replaceAll(project.folder, `/projects/${name}`),
    ).toBe(expected);
  },
);
