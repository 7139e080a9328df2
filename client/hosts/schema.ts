import { z } from 'zod';
import { TRANSPORTS } from '../../core/hosts/ssh/channel';

export const cluster = z.object({
  transport: z.enum(TRANSPORTS).optional().meta({
    description:
      'ssh2, the default, is built in. openssh is the ssh of your system, for certificates, Kerberos, security keys and ControlMaster.',
  }),
  remoteFolder: z.string().min(1).optional().meta({
    description:
      'Where uploads and results go; ~/.trellis by default. It may use variables, as in $SCRATCH/trellis. The compute nodes must see it.',
  }),
  setup: z.string().optional().meta({
    description: 'A command for your login shell, run once a login, such as "module load slurm python".',
  }),
});

export const settings = {
  'remote.clusters': z.record(z.string(), cluster).default({}).meta({
    scope: 'machine-overridable',
    markdownDescription:
      'The SSH hosts to work on, by their name in the SSH config or as `user@host`. [Add Cluster](command:trellis.addCluster) adds one and tests it. Those of a workspace count only once it is trusted.',
  }),
  'remote.sshConfig': z.string().default('').meta({
    scope: 'machine',
    markdownDescription: "An SSH config file to read instead of `~/.ssh/config` and the system's.",
  }),
  'remote.upload': z.array(z.string().min(1)).default([]).meta({
    scope: 'resource',
    markdownDescription:
      "More files to upload before a run on an SSH host, such as a script's modules: folders or globs like `lib/**/*.py`, from the folder of the `gourd.toml`.",
  }),
};
