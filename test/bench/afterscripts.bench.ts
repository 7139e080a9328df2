import { Experiment } from '../../core/experiment/experiment';
import { Session } from '../../core/hosts/remote/session';
import { startCluster } from '../lab/cluster/start';
import { Project } from '../lab/project';
import { Wire } from '../lab/ssh-wire';
import { ms, time } from './measure';
import type { Row } from './row';

const RUNS = 600;
const LATENCY_MS = 100;
const TARGET_MS = 5000;

const CONFIG = `output_path = "out"
metrics_path = "out"
experiments_folder = "out"
repeat = ${RUNS}
[program.p]
binary = "/bin/echo"
afterscript = "after.sh"
[input.one]
arguments = ["cost=1"]
`;

export default async function (): Promise<Row[]> {
  const cluster = await startCluster();
  const project = new Project({ 'gourd.toml': CONFIG, 'after.sh': '#!/bin/sh\nexec cat "$1"\n' });
  const wire = await Wire.to(cluster.sshPort);
  wire.latencyMs = LATENCY_MS;
  project.write({
    ssh_config: `Port ${wire.port}\nHostKeyAlias [127.0.0.1]:${cluster.sshPort}\nInclude ${cluster.sshConfig}\n`,
  });
  const session = new Session({ name: 'lab', sshConfig: project.path('ssh_config') });
  try {
    await project.json(['--host', 'lab', '--ssh-config', cluster.sshConfig, 'run', 'local', '--detach']);
    const experiment = await Experiment.open(project.path('out'), 1);
    while ((await experiment.refresh(session.host, { afterscripts: false })).active)
      await experiment.pause(200);
    const figure = await time(() => experiment.refresh(session.host));
    const answered = experiment.status().runs.filter((run) => run.afterscript === 'cost=1').length;
    if (answered !== RUNS) throw new Error(`Only ${answered} of ${RUNS} afterscripts gave their output.`);
    const trip = await time(() => session.host.run(['true']));
    return [
      {
        what: `${RUNS} afterscripts over SSH at ${LATENCY_MS} ms of latency`,
        figure: ms(figure),
        baseline: `one command: ${ms(trip)}`,
        ratio: figure / trip,
        target: `under ${TARGET_MS} ms`,
        met: figure < TARGET_MS,
      },
    ];
  } finally {
    session.close();
    wire.close();
    await project.remove();
    await cluster.destroy();
  }
}
