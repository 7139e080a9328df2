import { readdirSync, statSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { findPython, PYTHON_FLAGS } from '../../core/experiment/executors/pool/python';
import { localHost } from '../../core/hosts/local';
import { Project } from '../lab/project';
import { medianTime, ms, percentile, time } from './measure';
import type { Row } from './row';

const ROUNDS = 7;
const BARE_LOOP = fileURLToPath(new URL('bare-loop.py', import.meta.url));
const HEAD = 'output_path = "out"\nmetrics_path = "out"\nexperiments_folder = "out"\n';

export default async function localRuns(): Promise<Row[]> {
  const project = new Project({}, { name: 'bench' });
  try {
    return [
      ...(await throughput(project)),
      await wallTime(project),
      await peakMemory(project),
      await projectCost(),
    ];
  } finally {
    await project.remove();
  }
}

async function throughput(project: Project): Promise<Row[]> {
  const shell = (script: string) => time(() => execa('sh', ['-c', script], { cwd: project.folder }));
  const trellis = async (runs: number) => {
    const values = JSON.stringify(Array.from({ length: runs }, (_, index) => String(index)));
    const tables = `[local]\nnum_threads = 2\n[program.p]\nbinary = "/bin/true"\n[input.n]\narguments = ["param|n"]`;
    project.write({ 'gourd.toml': `${HEAD}${tables}\n[parameter.n]\nvalues = ${values}\n` });
    let number = 0;
    const taken = await time(
      async () => ({ experiment: number } = await project.json<{ experiment: number }>(['run', 'local'])),
    );
    const folders = readdirSync(project.path(`out/${number}/0`));
    const written = folders.filter(
      (run) => statSync(project.path(`out/${number}/0/${run}/metrics`)).size > 0,
    );
    if (written.length !== runs) throw new Error(`Only ${written.length} of ${runs} results were written.`);
    return taken;
  };

  // In turns, so that a busy moment weighs on both sides alike.
  const [ours, theirs, least]: [number[], number[], number[]] = [[], [], []];
  const python = (await findPython(localHost)) ?? 'python3';
  for (let round = 0; round < ROUNDS; round++) {
    ours.push(await trellis(2000));
    theirs.push(await shell('seq 2000 | xargs -P2 -n1 /bin/true'));
    least.push(
      await time(() => execa(python, [...PYTHON_FLAGS, BARE_LOOP, project.path(`bare-${round}`), '2000'])),
    );
  }
  const [small, xargs] = [percentile(ours, 50), percentile(theirs, 50)];
  const parallel = await shell(
    'seq 2000 | HOME=$PWD parallel -j2 --results results --joblog joblog /bin/true',
  );
  const large = await trellis(20_000);
  const what = '2,000 local runs of /bin/true on 2 workers';
  return [
    {
      what,
      figure: ms(small),
      baseline: `xargs: ${ms(xargs)}; a bare loop that writes the files: ${ms(percentile(least, 50))}`,
      ratio: small / xargs,
      target: '≤ 1',
      met: small <= xargs,
    },
    {
      what,
      figure: ms(small),
      baseline: `GNU parallel: ${ms(parallel)}`,
      ratio: small / parallel,
      target: '≤ 0.2',
      met: small * 5 <= parallel,
    },
    {
      what: 'cost of a run among 20,000',
      figure: `${(large / 20).toFixed(0)} µs`,
      baseline: `among 2,000: ${(small / 2).toFixed(0)} µs`,
      ratio: large / 10 / small,
      target: '≤ 1.2',
      met: large / 10 <= small * 1.2,
    },
  ];
}

/** Both start the same program, so the difference is what it costs to make the project appear and go. */
async function projectCost(): Promise<Row> {
  const runs = 100;
  const names = Array.from({ length: 200 }, (_, index) => `src/package${index % 10}/module${index}.py`);
  const project = new Project(Object.fromEntries(names.map((name) => [name, `# ${name}\n`.repeat(130)])));
  const eachRun = async (source: string) => {
    project.write({ 'gourd.toml': `repeat = ${runs}\n[program.p]\n${source} = "/bin/true"\n` });
    const taken = await medianTime(5, async () => {
      const { exitCode, stderr } = await project.trellis(['run', 'local', '--sequential']);
      if (exitCode !== 0) throw new Error(stderr);
    });
    return taken / runs;
  };
  try {
    const [command, binary] = [await eachRun('command'), await eachRun('binary')];
    return {
      what: 'a run of a command in a project of 200 files',
      figure: ms(command),
      baseline: `of a binary: ${ms(binary)}`,
      ratio: command / binary,
      target: 'at most 20 ms more',
      met: command - binary <= 20,
    };
  } finally {
    await project.remove();
  }
}

async function wallTime(project: Project): Promise<Row> {
  const ours = 1000 * (await medianMetric(project, ['/bin/sleep', '0.1'], 'wallSeconds', 21));
  await execa('hyperfine', ['-N', '--runs=21', '--export-json=hyperfine.json', '/bin/sleep 0.1'], {
    cwd: project.folder,
  });
  const theirs =
    1000 *
    (JSON.parse(project.read('hyperfine.json')) as { results: [{ median: number }] }).results[0].median;
  return {
    what: 'wall time reported for a 100 ms program',
    figure: `${ours.toFixed(2)} ms`,
    baseline: `hyperfine: ${theirs.toFixed(2)} ms`,
    ratio: ours / theirs,
    target: 'within 2 ms',
    met: Math.abs(ours - theirs) <= 2,
  };
}

async function peakMemory(project: Project): Promise<Row> {
  const command = ['/bin/dd', 'if=/dev/zero', 'of=/dev/null', 'bs=200M', 'count=1', 'status=none'];
  const ours = await medianMetric(project, command, 'maxRssKb', 3);
  const theirs = Number((await execa('/usr/bin/time', ['-f', '%M', ...command])).stderr);
  return {
    what: 'peak memory reported for a 200 MB program',
    figure: `${ours} kB`,
    baseline: `GNU time: ${theirs} kB`,
    ratio: ours / theirs,
    target: 'within 2%',
    met: Math.abs(ours / theirs - 1) <= 0.02,
  };
}

async function medianMetric(
  project: Project,
  [binary, ...words]: string[],
  metric: string,
  repeat: number,
): Promise<number> {
  const tables = `[program.p]\nbinary = "${binary}"\n[input.x]\narguments = ${JSON.stringify(words)}`;
  project.write({ 'gourd.toml': `${HEAD}repeat = ${repeat}\n${tables}\n` });
  await project.json(['run', 'local', '--sequential']);
  const { runs } = await project.json<{ runs: { metrics: Record<string, number> }[] }>(['status']);
  return percentile(
    runs.map((run) => run.metrics[metric] ?? NaN),
    50,
  );
}
