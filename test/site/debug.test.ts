import { execa } from 'execa';
import { expect, test } from 'vitest';
import { startDebugging } from '../lab/debugging';
import { labCluster, tempProject } from '../lab/fixtures';
import { tempNode } from '../lab/ssh';

const SOURCE = `#include <stdio.h>
#include <stdlib.h>
int main(int count, char **words) {
  int given = 0;
  scanf("%d", &given);
  const char *node = getenv("SLURMD_NODENAME");
  printf("read %d\\n", given);
  fflush(stdout);
  return 0;
}
`;

test('a native program stops in gdb on a node, under the longest limit that its partition allows', async () => {
  const cluster = labCluster();
  await cluster.run(['scontrol', 'update', 'PartitionName=gpu', 'MaxTime=20']);
  const node = await tempNode({ shell: '/usr/bin/tcsh' });
  const config = `[program.solver]\nbinary = "./solver"\narguments = ["a 'b $c"]\n[input.a]\nfile = "data"
[slurm]\npartition = "gpu"\nadditional_args = ["--requeue", "--gres gpu:v100:1"]\n[resource_limits]\ntime_limit = "2min"`;
  const project = tempProject({ 'gourd.toml': config, 'src/main.c': SOURCE, data: '42' });
  await execa('gcc', ['-g', '-o', 'solver', 'src/main.c'], { cwd: project.folder });
  const flags = ['--host', 'node', '--ssh-config', node.sshConfig];
  expect(await project.trellis([...flags, 'run', 'slurm'])).toMatchObject({ exitCode: 0 });

  const session = startDebugging(project, ['-i', '0']);
  const { places, evaluate, goOn } = await session.runTo('src/main.c', 7);
  expect(places).toEqual([[project.path('src/main.c'), 7]]);
  const values = await Promise.all(['given', 'words[1]', 'node'].map(evaluate));
  expect(values.join()).toMatch(/^42,.*"a 'b \$c",.*"gpu02"$/);
  expect(await cluster.run(['squeue', '-h', '--name=debug', '-o', '%l'])).toBe('20:00');
  await goOn();
  expect(await session.event('exited')).toEqual({ exitCode: 0 });
  await cluster.waitForEmptyQueue();
  expect(session.output()).toContain('read 42');
});
