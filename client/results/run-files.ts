import * as vscode from 'vscode';
import { messageOf, UserError } from '../../core/errors';
import { lastWordsOf, originOf } from '../../core/experiment/status/run-logs';
import type { Host } from '../../core/hosts/host';
import { localHost } from '../../core/hosts/local';
import { findFrames, type Frame } from '../../core/logs/frames';
import type { Tail, TailPart } from '../../core/pages/results';
import type { TrackedExperiment } from '../experiments/api';
import { openRunLog } from '../experiments/run-log';
import type { Hosts } from '../hosts/activate';
import { uriOfFrame } from '../hosts/log-looks';

/** The output of an experiment's runs, on whichever host it is. */
export class RunFiles {
  /** By run, those of the tail that the page shows. It names one by its number, never by a path. */
  private readonly frames = new Map<number, readonly Frame[]>();

  constructor(
    private readonly hosts: Hosts,
    private readonly experiment: TrackedExperiment,
  ) {}

  async open(run: number, stream: 'stdout' | 'stderr'): Promise<void> {
    await openRunLog(this.hosts, this.experiment, run, stream);
  }

  async openFrame(run: number, index: number): Promise<void> {
    const frame = this.frames.get(run)?.[index];
    if (!frame) return;
    const place = new vscode.Position(Math.max(0, frame.line - 1), Math.max(0, frame.column - 1));
    const uri = uriOfFrame(this.experiment.info.host, frame).with({ fragment: '' });
    await vscode.window.showTextDocument(uri, { selection: new vscode.Range(place, place) });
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
      const { experiment } = this.experiment;
      const words = await lastWordsOf(experiment, host, run);
      const found = (await this.experiment.status()).runs[run];
      if (!words || !found) return { problem: 'Nothing was written to stderr or stdout.' };
      const { name, text } = words;
      const frames = findFrames(text, originOf(experiment, found), host.name !== null);
      this.frames.set(run, frames);
      const parts = frames.flatMap(({ start, end }, frame): TailPart[] => [
        text.slice(frames[frame - 1]?.end ?? 0, start),
        { text: text.slice(start, end), frame },
      ]);
      const note = name === 'stderr' ? [] : [`[stderr is empty. This is the end of its ${name}.]\n`];
      return { parts: [...note, ...parts, text.slice(frames.at(-1)?.end ?? 0)] };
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
