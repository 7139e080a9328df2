import { once } from 'node:events';
import { UserError } from '../../core/errors';
import { isFinished } from '../../core/experiment/model';
import type { Host } from '../../core/hosts/host';
import { OutOfReachError } from '../../core/hosts/ssh/errors';
import { TAIL_BYTES } from '../../core/hosts/tail';
import { DEFAULT_POLL_SECONDS } from '../../core/slurm/cluster/poller';
import { pollingQueue } from '../../core/slurm/submit/queue';
import { formatBytes } from '../../core/text/bytes';
import { openExperiment, withHostOf } from './open';
import type { ExperimentOptions } from './options';

/** A log that is followed is looked at this often while it grows, and ever less often once it stops. */
const PAUSE_MS = { shortest: 250, longest: 3000 };

/** A terminal draws the colours and progress bars itself, and gets the end of a long log; a pipe gets every byte. */
export async function logs(
  options: ExperimentOptions & { stderr?: boolean },
  number?: number,
): Promise<void> {
  const experiment = await openExperiment(options, number);
  const id = options.run ?? 0;
  const stream = options.stderr ? 'stderr' : 'stdout';
  const path = experiment.paths(id)[stream];
  await withHostOf(experiment, options, async (host) => {
    const queue = pollingQueue(host, () => DEFAULT_POLL_SECONDS * 1000);
    const lookAtRun = async () => {
      const status = experiment.needsHost
        ? await experiment.refresh(host, { queue, afterscripts: false })
        : await experiment.reload();
      const state = status.runs[id]?.state ?? 'lost';
      return { state, isOver: isFinished(state) || (state === 'unscheduled' && !status.active) };
    };
    const printer = new Printer(host, path);
    for (let pause = PAUSE_MS.shortest; options.follow; pause = Math.min(PAUSE_MS.longest, pause * 1.5)) {
      try {
        if ((await lookAtRun()).isOver) break;
        if (await printer.printNew()) pause = PAUSE_MS.shortest;
      } catch (error) {
        if (!(error instanceof OutOfReachError)) throw error;
      }
      await experiment.pause(pause);
    }
    await printer.printNew();
    if (printer.hasFile) return;
    const { state, isOver } = await lookAtRun();
    throw new UserError(
      `Run ${id} has no ${stream}: its state is ${state}.`,
      isOver
        ? `"trellis status ${experiment.info.number} -i ${id}" says more.`
        : 'Wait for it with --follow.',
    );
  });
}

class Printer {
  private offset: number | undefined;

  constructor(
    private readonly host: Host,
    private readonly path: string,
  ) {}

  get hasFile(): boolean {
    return this.offset !== undefined;
  }

  /** Returns whether there was anything. */
  async printNew(): Promise<boolean> {
    for (let hasPrinted = false; ; hasPrinted = true) {
      const offset = this.offset ?? (process.stdout.isTTY ? -TAIL_BYTES : 0);
      const [part] = await this.host.read([{ path: this.path, offset, maxBytes: TAIL_BYTES }]);
      if (!part) return hasPrinted;
      const start = offset < 0 ? part.size - part.data.length : offset;
      if (offset < 0 && start > 0)
        console.error(`note: the first ${formatBytes(start)} are not shown. A pipe or a file gets all.`);
      // A requeued run starts its output afresh.
      this.offset = start > part.size ? 0 : start + part.data.length;
      if (part.data.length > 0 && !process.stdout.write(part.data)) await once(process.stdout, 'drain');
      if (this.offset >= part.size) return hasPrinted || part.data.length > 0;
    }
  }
}
