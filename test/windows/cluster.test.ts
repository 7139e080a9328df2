// From Windows to the lab's Slurm, over the built-in SSH client.
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FOLDERS, runsOf, slurmTables } from '../lab/experiments';
import { labCluster } from '../lab/fixtures';
import { windows, windowsProject } from './project';

test('scripts with CRLF and no execute bit run on Slurm, and their results come back', async () => {
  const cluster = labCluster();
  const ssh = join(windows.home, '.ssh');
  mkdirSync(ssh, { recursive: true });
  for (const name of ['user_key', 'known_hosts']) copyFileSync(cluster.path(name), join(ssh, name));
  const config = readFileSync(cluster.sshConfig, 'utf8').replaceAll(cluster.folder, '~/.ssh');
  writeFileSync(join(ssh, 'config'), config.replaceAll('\n', '\r\n'));

  const project = windowsProject({
    'gourd.toml': `${FOLDERS}${slurmTables()}[program.p]\nbinary = 'bin\\run.sh'\nafterscript = "after.py"\n[input.in]\nglob = "données/*"\n`,
    'bin/run.sh': '#!/bin/sh\r\n"$(dirname "$0")/hélper" >répondu.txt\r\ncat répondu.txt\r\n',
    'bin/hélper': '#!/bin/sh\r\ntr a-z A-Z\r\n',
    'after.py': '#!/usr/bin/env python3\r\nimport sys\r\nprint(open(sys.argv[1], "rb").read())\r\n',
    'données/日本.txt': 'data keeps\r\n',
  });
  const launched = await project.trellis(['--host', 'lab', 'run', 'slurm', '--wait', '--upload', 'bin']);
  expect(launched).toMatchObject({ exitCode: 0, stdout: expect.stringContaining('1 succeeded') });
  expect(await runsOf(project)).toMatchObject([{ afterscript: "b'DATA KEEPS\\r\\n'" }]);
  expect(await project.trellis(['download'])).toMatchObject({ exitCode: 0 });
  expect(project.read('out/1/0/0/répondu.txt')).toBe('DATA KEEPS\r\n');
});

test("a ProxyCommand's question reaches Trellis, although the user's name is not ASCII", async () => {
  const project = windowsProject({
    config: 'Host far\n  HostName 127.0.0.1\n  ProxyCommand C:\\Node\\node.exe proxy.cjs\n',
    'proxy.cjs': `require('child_process').execSync('"' + process.env.SSH_ASKPASS + '" "Code of the day:"');`,
  });
  const { stderr } = await project.trellis(['--ssh-config', 'config', '--host', 'far', 'cluster']);
  expect(stderr).toMatch(/^error: .*Code of the day/);
});
