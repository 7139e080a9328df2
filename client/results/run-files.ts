import { stripVTControlCharacters } from 'node:util';
import * as vscode from 'vscode';
import { messageOf, UserError } from '../../core/errors';
import type { Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import type { Tail } from '../../core/pages/results';
import type { TrackedExperiment } from '../experiments/api';
import type { Hosts } from '../hosts/activate';

const TAIL_BYTES = 4096;
const TAIL_LINES = 30;

/** The output of an experiment's runs, on whichever host it is. */
export class RunFiles {
  constructor(
    private readonly hosts: Hosts,
    private readonly experiment: TrackedExperiment,
  ) {}

  async open(run: number, stream: 'stdout' | 'stderr'): Promise<void> {
    await this.hosts.open(this.experiment.info.host, (await this.experiment.paths(run))[stream]);
  }

  /** Shows a run of `other`, which may be these same files, beside one of ours. */
  async diff(other: RunFiles, left: number, right: number): Promise<void> {
    const numbered = other.experiment !== this.experiment;
    const [before, after] = [await other.side(left, numbered), await this.side(right, numbered)];
    await vscode.commands.executeCommand(
      'vscode.diff',
      before.uri,
      after.uri,
      `${before.title} ↔ ${after.title}`,
    );
  }

  /** The page asks without the user doing anything, so this never prompts and never throws. */
  async tail(run: number): Promise<Tail> {
    try {
      const host = await this.host();
      const { stderr } = await this.experiment.paths(run);
      const [part] = await host.read([{ path: stderr, offset: -TAIL_BYTES, maxBytes: TAIL_BYTES }]);
      if (!part) return { problem: 'This run has no stderr file.' };
      const lines = stripVTControlCharacters(part.data.toString())
        .trimEnd()
        .split(/\r\n?|\n/);
      // Where the file was cut, the first line is only the end of one.
      if (part.size > part.data.length && lines.length > 1) lines.shift();
      const text = lines.slice(-TAIL_LINES).join('\n');
      return text ? { text } : { problem: 'Nothing was written to stderr.' };
    } catch (error) {
      return { problem: `Cannot read stderr: ${messageOf(error)}` };
    }
  }

  private async side(run: number, numbered: boolean): Promise<{ uri: vscode.Uri; title: string }> {
    const { info, runs } = await this.experiment.status();
    const program = info.programs[runs[run]?.program ?? -1]?.name ?? '';
    const uri = this.hosts.uriOf(info.host, await this.outputToDiff(run));
    return { uri, title: `${program} (${numbered ? `experiment ${info.number}, ` : ''}run ${run})` };
  }

  private async outputToDiff(run: number): Promise<string> {
    const { stdout: path } = await this.experiment.paths(run);
    // A remote file is not looked for: one that was seen before opens even when its host is out of reach.
    if (this.experiment.info.host !== null || (await localHost.stat(path))) return path;
    throw new UserError(
      `Run ${run} has no stdout: it has not started, or its files are gone.`,
      `Look for ${path}.`,
    );
  }

  /** Reading a file on this machine runs nothing, so it needs no trust. */
  private async host(): Promise<Host> {
    const { host } = this.experiment.info;
    return host === null ? localHost : this.hosts.connect(host, { interactive: false });
  }
}
