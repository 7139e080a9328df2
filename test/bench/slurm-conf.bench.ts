// From a keystroke to its diagnostics, over LSP to the built server in a process of its own, with no debounce.
import { join } from 'node:path';
import { Project, ROOT } from '../lab/project';
import { openEditor } from '../unit/server/connection';
import { ms, percentile, time } from './measure';
import type { Row } from './row';
import { SESSION_EDITS, sessionRow } from './typing';

type Files = Record<string, string>;

/** Not counted for the large files, which get few edits. */
const WARM_UP_EDITS = 10;

export default async function bench(): Promise<Row[]> {
  const rows: Row[] = [];
  const small = {
    'gres.conf': cluster(200, 400),
    'slurm.conf': cluster(200, 1570),
    'slurmdbd.conf': database(200),
  };
  for (const [name, files] of Object.entries(small)) {
    rows.push(sessionRow(name, await editTimes(files, name, SESSION_EDITS)));
  }
  const large = await warmTimes(cluster(5000, 10_000), 60);
  rows.push(within('5,000-line gres.conf, 10,000 nodes, p95', percentile(large, 95), 100));
  const [base, tenfold] = [
    percentile(large, 50),
    percentile(await warmTimes(cluster(50_000, 100_000), 9), 50),
  ];
  rows.push(growthRow('ten times that, median', '5,000 lines', base, tenfold));
  for (const name of ['cgroup.conf', 'topology.conf', 'topology.yaml']) {
    const median = async (lines: number, edits: number) =>
      percentile(await warmTimes(folder(lines, name), edits, name), 50);
    rows.push(
      growthRow(
        `${name} of 10,000 lines, median`,
        '1,000 lines',
        await median(1000, 40),
        await median(10_000, 9),
      ),
    );
  }
  return rows;
}

function growthRow(what: string, smaller: string, base: number, tenfold: number): Row {
  const ratio = tenfold / base;
  return {
    what,
    figure: ms(tenfold),
    baseline: `${smaller}: ${ms(base)}`,
    ratio,
    target: 'at most 10 times',
    met: ratio <= 10,
  };
}

/** A leaf switch for every eight nodes, under one root. cgroup.conf has few keys, so its lines are comments. */
function folder(lines: number, name: string): Files {
  const count = name === 'topology.yaml' ? lines / 2 : lines;
  const each = (line: (index: number, nodes: string) => string) =>
    Array.from({ length: count }, (_, index) => `${line(index, `n[${8 * index}-${8 * index + 7}]`)}\n`).join(
      '',
    );
  const root = `s[0-${count - 1}]`;
  const text = {
    'cgroup.conf': `${each(() => '# A note.')}ConstrainCores=yes\n`,
    'topology.conf': `${each((index, nodes) => `SwitchName=s${index} Nodes=${nodes}`)}SwitchName=top Switches=${root}\n`,
  }[name];
  const leaves = each((index, nodes) => `      - switch: s${index}\n        nodes: ${nodes}`);
  return {
    'slurm.conf': `ClusterName=big\nSlurmctldHost=head\nTopologyPlugin=topology/tree\n${each((_, nodes) => `NodeName=${nodes}`)}`,
    [name]:
      text ??
      `- topology: net\n  tree:\n    switches:\n${leaves}      - {switch: top, children: "${root}"}\n`,
  };
}

function within(what: string, figure: number, limit: number): Row {
  return { what, figure: ms(figure), target: `under ${limit} ms`, met: figure < limit };
}

async function warmTimes(files: Files, edits: number, name = 'gres.conf'): Promise<number[]> {
  return (await editTimes(files, name, WARM_UP_EDITS + edits)).slice(WARM_UP_EDITS);
}

/** Types a wrong character into the last line and takes it out again, checking that the diagnostics follow. */
async function editTimes(files: Files, name: string, edits: number): Promise<number[]> {
  const project = new Project(files);
  const editor = await openEditor({ cli: join(ROOT, 'dist/cli.js') });
  try {
    const [path, text] = [project.path(name), project.read(name)];
    await editor.open(path, text);
    const start = { line: text.split('\n').length - 1, character: 0 };
    const times: number[] = [];
    for (let edit = 0; edit < edits; edit++) {
      const breaks = edit % 2 === 0;
      times.push(
        await time(async () => {
          const found = await editor.edit(path, breaks ? 'x' : '', {
            start,
            end: { ...start, character: breaks ? 0 : 1 },
          });
          const errors = found.filter(({ severity }) => severity === 1);
          if (errors.length !== Number(breaks))
            throw new Error(`Unexpected diagnostics: ${JSON.stringify(found.slice(0, 2))}`);
        }),
      );
    }
    return times;
  } finally {
    await editor.dispose();
    await project.remove();
  }
}

/** A pair of gres.conf lines for every four nodes, and a line of slurm.conf for every eight. */
function cluster(gresLines: number, nodes: number): Files {
  const names = (first: number, count: number) =>
    `gpu[${[first, first + count - 1].map((n) => String(n).padStart(6, '0')).join('-')}]`;
  const typeOf = (node: number) => ['a100', 'h100', 'l40s'][Math.floor(node / 8) % 3];
  const lines = (count: number, line: (index: number) => string) =>
    Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
  const gres = lines(gresLines, (index) => {
    const [node, half] = [4 * (index >> 1), index % 2 === 0 ? '[0-1] Cores=0-31' : '[2-3] Cores=32-63'];
    return `NodeName=${names(node, 4)} Name=gpu Type=${typeOf(node)} File=/dev/nvidia${half}`;
  });
  const definitions = lines(Math.floor(nodes / 8), (index) => {
    const gpus = 4 * index < gresLines ? ` Gres=gpu:${typeOf(8 * index)}:4` : '';
    return `NodeName=${names(8 * index, 8)} Sockets=2 CoresPerSocket=32 RealMemory=512000${gpus}`;
  });
  const slurm = `ClusterName=big\nSlurmctldHost=head\nGresTypes=gpu\n${definitions}PartitionName=all Nodes=ALL Default=YES\n`;
  return { 'gres.conf': gres, 'slurm.conf': slurm };
}

/** slurmdbd.conf has too few keys for so many lines, so most are comments, as in real ones. */
function database(lines: number): Files {
  const purges = ['Event', 'Job', 'Resv', 'Step', 'Suspend', 'TXN', 'Usage'].map(
    (kind) => `Purge${kind}After=12months`,
  );
  const settings = [
    'DbdHost=db',
    'StorageType=accounting_storage/mysql',
    'DebugFlags=DB_JOB,DB_USAGE',
    ...purges,
  ];
  const notes = '# A note on the setting below.\n'.repeat(lines / settings.length - 1);
  return { 'slurmdbd.conf': settings.map((setting) => `${notes}${setting}\n`).join('') };
}
