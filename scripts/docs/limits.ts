import {
  DEFAULT_AFTERSCRIPT_TIMEOUT_SECONDS,
  MAX_AFTERSCRIPT_BYTES,
} from '../../core/experiment/status/afterscripts';
import { MAX_CUSTOM_METRICS } from '../../core/analysis/encoder';
import { MAX_CURVES } from '../../core/analysis/plots/curves';
import { LIMITS as LOG_LIMITS } from '../../core/metrics/grammar';
import { MAX_BUCKETS } from '../../core/metrics/model';
import { PATTERN_SECONDS } from '../../core/metrics/scan-there';
import { MAX_HEAT_MAP_CELLS } from '../../core/analysis/plots/heat-map';
import { BUILD_TIMEOUT_MS } from '../../core/experiment/lifecycle/start/git-build';
import { CONFIG_SEARCH_LIMITS } from '../../core/gourd/find-configs';
import * as gourd from '../../core/gourd/limits';
import { DOWNLOAD_STALL_MS } from '../../core/hosts/download';
import { GLOB_LIMITS } from '../../core/hosts/glob';
import { MAX_UPLOAD_FILES } from '../../core/hosts/local-files';
import { MAX_DOWNLOAD_FILES } from '../../core/hosts/remote/retrieve';
import { MAX_SEEN_BYTES } from '../../core/hosts/remote/seen-files';
import * as sshConfig from '../../core/hosts/ssh/config-file';
import { MAX_JUMP_HOSTS } from '../../core/hosts/ssh/destination';
import { LOGIN_TIMEOUT_MS } from '../../core/hosts/ssh/login';
import { MAX_CONFIG_FILES } from '../../core/language/config-files';
import { LARGE_PROJECT } from '../../core/project/size';
import { MAX_FILE_BYTES } from '../../server/disk';
import { MAX_WATCHED_PATHS } from '../../server/lsp/dependencies';
import { MAX_PUBLISHED_PROBLEMS } from '../../server/lsp/diagnostics';
import { MAX_DIRECTIVES } from '../../server/sbatch/script';
import * as slurmConf from '../../server/slurm-conf/limits';
import type { GeneratedPage } from '../docs';
import { markdownTable } from '../markdown';

type Limit = readonly [what: string, most: number | string];

const mebibytes = (bytes: number) => `${bytes / 2 ** 20} MiB`;

const SECTIONS: readonly { title: string; past: string; limits: readonly Limit[] }[] = [
  {
    title: 'gourd.toml',
    past: 'Past one of these the file has an error, and nothing starts. Runs are counted before any is made. A file near several of them at once can take a gigabyte of memory to check.',
    limits: [
      ['Runs in an experiment', gourd.MAX_RUNS],
      ['Arguments of all expanded inputs together', gourd.MAX_EXPANDED_ARGUMENTS],
      ['Size of a config or an input schema', mebibytes(gourd.MAX_FILE_BYTES)],
      ['Keys and values in a file', gourd.MAX_TOKENS],
      ['Table headers in a file', gourd.MAX_HEADERS],
      ['Levels of nesting', gourd.MAX_NESTING],
      ['Matches of a glob', GLOB_LIMITS.matches],
      ['Files that a glob looks through', GLOB_LIMITS.entries],
      ['Folders that a glob looks through', GLOB_LIMITS.folders],
      ["Folders that all of a file's globs look through", gourd.MAX_SEARCHED_FOLDERS],
      ['Characters in a glob', gourd.MAX_PATTERN_LENGTH],
      ["Characters in all labels' regular expressions together", gourd.MAX_REGEX_LENGTH],
    ],
  },
  {
    title: "Slurm's configuration",
    past: 'Past one of these a diagnostic says what was not checked.',
    limits: [
      ['Size of a file', mebibytes(MAX_FILE_BYTES)],
      ['Lines in a file, without comments', slurmConf.MAX_STATEMENTS],
      ['Characters in a line', slurmConf.MAX_LINE_LENGTH],
      ['Keys and list items in a file', slurmConf.MAX_ITEMS],
      ['Faults in single lines, after which checking stops', slurmConf.MAX_LINE_FAULTS],
      ['Depth of `Include`', slurmConf.MAX_INCLUDE_DEPTH],
      ['Included files', slurmConf.MAX_INCLUDES],
      ['Size of all included files together', mebibytes(slurmConf.MAX_INCLUDED_CHARACTERS)],
      ['Size of topology.yaml', mebibytes(slurmConf.MAX_YAML_CHARACTERS)],
      ['Levels of nesting in topology.yaml', slurmConf.MAX_YAML_DEPTH],
      ['Files read from a cluster', MAX_CONFIG_FILES],
      ['Names in a hostlist', slurmConf.MAX_NAMES_PER_LIST],
      ['Names in all hostlists together', slurmConf.MAX_NAMES_PER_CONFIG],
    ],
  },
  {
    title: 'Diagnostics',
    past: 'The gravest problems are kept. A change to a path that is not watched shows after the next edit.',
    limits: [
      ['Problems shown for a file', MAX_PUBLISHED_PROBLEMS],
      ['Problems of one kind in a gourd.toml', gourd.MAX_PROBLEMS_PER_CODE],
      ['`#SBATCH` lines checked in a script', MAX_DIRECTIVES],
      ['Related paths watched for a file', MAX_WATCHED_PATHS],
    ],
  },
  {
    title: 'Finding experiment files',
    past: 'Past one of these the search of the workspace stops, and a file is found when you open it. Without a `gourd.toml` at the top of the workspace, Trellis sleeps until you use it or open a Python, shell or TOML file.',
    limits: [
      ['Experiment files', CONFIG_SEARCH_LIMITS.files],
      ['Time', `${CONFIG_SEARCH_LIMITS.milliseconds / 1000} s`],
    ],
  },
  {
    title: 'Projects',
    past: 'Past one of the first two, counting what no earlier snapshot has held, Trellis names the largest parts and asks. Past the last it refuses.',
    limits: [
      ['Size of a snapshot', `${LARGE_PROJECT.bytes / 1e6} MB`],
      ['Files in a snapshot', LARGE_PROJECT.files],
      ['Files in a project', MAX_UPLOAD_FILES],
    ],
  },
  {
    title: 'Running',
    past: 'Past one of these the afterscript, build or download is stopped, and its error says so.',
    limits: [
      ["An afterscript's output", mebibytes(MAX_AFTERSCRIPT_BYTES)],
      ["An afterscript's time, by default", `${DEFAULT_AFTERSCRIPT_TIMEOUT_SECONDS} s`],
      ['A `git` build', `${BUILD_TIMEOUT_MS / 3_600_000} h`],
      ['A `fetch` that receives nothing', `${DOWNLOAD_STALL_MS / 1000} s`],
    ],
  },
  {
    title: 'Results',
    past: 'Further metrics make no columns, a longer line is passed over, a slower regex is left out with a notice, and a larger plot is not drawn. A log may have any size, and a curve any length.',
    limits: [
      ['Custom metrics', MAX_CUSTOM_METRICS],
      ['Names in one log, beside those of `[metric]` tables', LOG_LIMITS.names],
      ['Depth of a JSON object', LOG_LIMITS.depth],
      ['Bytes in a line of a log', LOG_LIMITS.lineBytes],
      ["Seconds that an SSH host's Python may spend on regexes, for each MiB of a log", PATTERN_SECONDS],
      ['Stretches that a curve is kept in, each with its mean, lowest and highest value', MAX_BUCKETS],
      ['Curves in a plot', MAX_CURVES],
      ['Cells of a heat map', MAX_HEAT_MAP_CELLS],
    ],
  },
  {
    title: 'SSH',
    past: 'Of the copies, the oldest go first. Past the others Trellis refuses.',
    limits: [
      ['Files and folders in an upload', MAX_UPLOAD_FILES],
      ['Files in a download', MAX_DOWNLOAD_FILES],
      ['Jump hosts', MAX_JUMP_HOSTS],
      ['A step of a login, without the time that you take to answer', `${LOGIN_TIMEOUT_MS / 1000} s`],
      ['Depth of `Include` in the SSH config', sshConfig.MAX_INCLUDE_DEPTH],
      ['Copies of opened outputs, kept for reading offline', mebibytes(MAX_SEEN_BYTES)],
    ],
  },
];

export default function limitsReference(): GeneratedPage {
  const sections = SECTIONS.map(({ title, past, limits }) => {
    const rows = limits.map(([what, most]) => [what, most.toLocaleString('en-US')]);
    return `## ${title}\n\n${past}\n\n${markdownTable(['What', 'At most'], rows)}`;
  });
  const text = `# Limits

<!-- Generated from the code's constants by scripts/docs/limits.ts. -->

How much of a long list is shown is told with [the Experiments view](../guide/experiments-view.md#long-lists), and what Trellis
asks of Slurm with [the cluster views](../guide/cluster.md).

${sections.join('\n\n')}

## Trust and files

In an untrusted workspace, files are checked and stored experiments are shown. Nothing is run, fetched or connected to.

Folders of runs are named by numbers, so no name in a config can lead a write or a delete out of them. Deleting an
experiment removes only folders that carry its own id.

## Simulated

- **Desktop VS Code.** The editor tests drive code-server, which is VS Code on plain Node. Its extension host, the language
  server and Trellis's helpers are told that they run on Electron, and \`process.execPath\` is a program that is Node only
  when \`ELECTRON_RUN_AS_NODE\` is set. No real Electron has run Trellis.
- **BoringSSL and device codes.** ssh2 is tested with what Electron's cryptography lacks taken out of Node's. A login's
  instructions come from a stand-in server, since the lab's sshd is too old to send them in a round of their own.
- **Windows.** The command line and the language server are tested on Windows builds of Node and Python, under Wine. A batch
  file stands in for the \`py\` launcher. Wine cannot show that a percent sign reaches a batch file, or that a cancelled
  run's children end, and it has no \`ssh.exe\` and no Git for Windows. The editor itself has not run there.

## Not tried

- macOS. The code for it is there, but has only run on Linux.
- Slurm other than 22.05 and 24.11 as a live cluster. Other releases rest on Slurm's source, and on captured output of 25.11 and 26.05.
- Real GPUs, and memory limits enforced by cgroups. The test cluster has stand-in devices and no cgroups.
- gdb 14 and 15 as a debugger; the tests have 16. Debugging inside a container.
- Kerberos and security keys, which go through the system's \`ssh\`.
- Remote-SSH itself. The extension host of code-server is a remote one too.
`;
  return { path: 'docs/reference/limits.md', text };
}
