import type { GpuHolder } from '../../core/slurm/cluster/model';
import type { Spot } from '../../core/slurm/map/atlas';
import type { Scene } from './scene';

/** Slurm's answers about who holds which GPU. Each stands for as long as the node's jobs stay the same. */
export class Holders {
  private readonly answers = new Map<string, { jobs: string; holders: readonly GpuHolder[] | 'asking' }>();
  /** A new function after each change, so that those who draw can tell. */
  lookUp = this.newLookUp();

  /** Notes a question, and says whether it needs asking. */
  ask(spot: Spot): boolean {
    if (this.lookUp(spot) !== undefined) return false;
    this.answers.set(spot.node.name, { jobs: jobsOn(spot), holders: 'asking' });
    this.lookUp = this.newLookUp();
    return true;
  }

  answer(node: string, holders: readonly GpuHolder[] | null): void {
    const question = this.answers.get(node);
    if (question && holders) question.holders = holders;
    else this.answers.delete(node);
    this.lookUp = this.newLookUp();
  }

  private newLookUp(): Scene['holdersOf'] {
    return (spot) => {
      const known = this.answers.get(spot.node.name);
      return known && known.jobs === jobsOn(spot) ? known.holders : undefined;
    };
  }
}

function jobsOn({ jobs, gpus }: Spot): string {
  return [...jobs.map(({ job }) => job.id), ...gpus.map(({ use }) => use)].join();
}
