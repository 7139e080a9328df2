import { dirname } from 'node:path';
import * as vscode from 'vscode';
import type { JobFiles, KnownJob, Stream } from '../../core/slurm/cluster/job-files';
import type { ClusterMonitor } from './monitor';
import type { ScriptMemory } from './scripts/memory';
import { OnRequest } from './trees/on-request';

const code = async () => ({
  ...(await import('../../core/slurm/cluster/job-files')),
  ...(await import('../../core/logs/last-words')),
});

/** The output of jobs. To find a job's files takes a Slurm command, so it is done for the one job that the user points at. */
export class JobLogs {
  private readonly lastLines = new OnRequest<string | undefined>();

  constructor(
    private readonly monitor: ClusterMonitor,
    private readonly memory: ScriptMemory,
  ) {
    monitor.onWillRefresh(() => this.lastLines.clear());
  }

  /** `failure` is the errors, or the output if there are none. A job that has not started is waited for. */
  async open(job: KnownJob, wanted: Stream | 'failure', name = this.monitor.hosts.active): Promise<void> {
    const { findJobFiles, explainMissing, readLastWords } = await code();
    const { info } = await this.monitor.current();
    const host = await this.monitor.connect(name);
    const files = await findJobFiles(host, info.release, job);
    const stream =
      wanted === 'failure' ? ((await readLastWords(host, errorFirst(files)))?.name ?? 'output') : wanted;
    const { path, exists } = files[stream];
    if (!exists && job.nodes !== '') throw await explainMissing(host, job, path);
    const own = this.memory.find([name, info.name], job.parsedId.job);
    const workspace = (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.fsPath);
    const here = name === null ? [files.workDir] : [];
    const origin = {
      projects: own ? [dirname(vscode.Uri.parse(own.script).fsPath), own.project] : [...here, ...workspace],
      roots: [files.workDir, ...(own ? [own.root] : [])],
    };
    const what = path === files.output.path ? 'output' : 'errors';
    await this.monitor.hosts.open(name, path, { title: `Job ${job.id} ${what} (${job.name})`, origin });
  }

  /** What a job that has ended said last, for a tooltip: it never prompts, and never rejects. */
  async lastLineOf(job: KnownJob & { readonly endTime: number | null }): Promise<string | undefined> {
    const { snapshot } = this.monitor;
    if (!snapshot || snapshot.stale !== null) return undefined;
    const key = JSON.stringify([snapshot.host, snapshot.info.name, job.id, job.endTime]);
    const read = async () => {
      const { findJobFiles, explainMissing, readLastWords, lastLineOf } = await code();
      const host = await this.monitor.connect(snapshot.host, false);
      const files = await findJobFiles(host, snapshot.info.release, job);
      const words = await readLastWords(host, errorFirst(files));
      if (words) return lastLineOf(words.text);
      return files.output.exists ? undefined : (await explainMissing(host, job, files.output.path)).reason;
    };
    return (await this.lastLines.get(key, () => read().catch(() => undefined))).value;
  }
}

function errorFirst(files: JobFiles): [Stream, string][] {
  return (['error', 'output'] as const).map((stream) => [stream, files[stream].path]);
}
