import { spawnSync } from 'node:child_process';
import { availableParallelism } from 'node:os';
import type { RunExtras } from '../protocol';

interface Share {
  readonly env: Readonly<Record<string, string>>;
  release(): void;
}

/** Shares out this machine's processors and GPUs by what each run asks for. */
export class Devices {
  private readonly gpuCount: number;
  private readonly freeGpus: string[];
  private freeCpus = availableParallelism();

  constructor(shared: boolean) {
    this.freeGpus = shared ? ownGpus() : [];
    this.gpuCount = this.freeGpus.length;
  }

  /** Undefined while too few are free. A run that asks for more than there are gets all. */
  reserve(extras: RunExtras): Share | undefined {
    const cpus = Math.min(extras.cpus ?? 0, availableParallelism());
    const wanted = Math.min(extras.gpus ?? 0, this.gpuCount);
    if (cpus > this.freeCpus || wanted > this.freeGpus.length) return undefined;
    this.freeCpus -= cpus;
    const gpus = this.freeGpus.splice(0, wanted);
    return {
      env: wanted > 0 ? { CUDA_VISIBLE_DEVICES: gpus.join(',') } : {},
      release: () => {
        this.freeCpus += cpus;
        this.freeGpus.push(...gpus);
      },
    };
  }
}

function ownGpus(): string[] {
  const visible = process.env.CUDA_VISIBLE_DEVICES;
  if (visible !== undefined) return visible.split(',').filter((name) => name !== '' && name !== '-1');
  const { stdout, error } = spawnSync('nvidia-smi', ['-L'], {
    encoding: 'utf8',
    windowsHide: true,
    timeout: 20_000,
  });
  return error ? [] : [...stdout.matchAll(/^GPU (\d+)/gm)].map(([, index = '']) => index);
}
