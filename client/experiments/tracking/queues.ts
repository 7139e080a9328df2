import type * as vscode from 'vscode';
import type { Host } from '../../../core/hosts/host';
import { LoginError, OutOfReachError } from '../../../core/hosts/ssh/errors';
import type { ClusterSnapshot } from '../../../core/slurm/cluster/model';
import { pollingQueue, type Queue, type QueueSource } from '../../../core/slurm/submit/queue';
import type { ClusterMonitor } from '../../cluster/activate';
import type { Hosts } from '../../hosts/activate';

/**
 * Slurm's queue for any number of experiments, at the cost of one poll a cluster: the views' own poll for
 * the cluster that they show, and a shared one for each of the others.
 */
export class Queues {
  private readonly polled = new WeakMap<Host, QueueSource>();
  private readonly converted = new WeakMap<ClusterSnapshot, Queue>();

  constructor(
    private readonly hosts: Hosts,
    private readonly cluster: ClusterMonitor,
  ) {}

  sourceFor(host: Host): QueueSource {
    const source = this.polled.get(host) ?? pollingQueue(host, () => this.cluster.pollSeconds * 1000);
    this.polled.set(host, source);
    const isShown = (cluster: string | undefined) =>
      host.name === this.hosts.active && cluster === this.cluster.clusterOn(host.name);
    return (cluster) => (isShown(cluster) ? this.fromSnapshot() : source(cluster));
  }

  /** Keeps a host's queue current, if that is the monitor's job. */
  hold(name: string | null): vscode.Disposable | undefined {
    return name === this.hosts.active ? this.cluster.watch() : undefined;
  }

  /** After the user's own action, the queue is read at once. */
  renew(host: Host): void {
    this.polled.delete(host);
    if (host.name === this.hosts.active) void this.cluster.refreshAfterAction();
  }

  private fromSnapshot(): Promise<Queue | undefined> {
    const { snapshot, failure } = this.cluster;
    // Whoever asks has a link, so a poll that failed for want of one is about to be made again.
    if (failure instanceof OutOfReachError || failure instanceof LoginError)
      return Promise.resolve(undefined);
    if (failure instanceof Error) return Promise.reject(failure);
    if (snapshot && !this.converted.has(snapshot)) {
      const own = snapshot.jobs.filter((job) => job.user === snapshot.user.name);
      const jobs = own.map(({ parsedId, state, reason, name, command, comment }) => ({
        ...{ id: parsedId, state, reason, name },
        command: command ?? '',
        comment: comment ?? '',
      }));
      this.converted.set(snapshot, { askedAt: snapshot.polledAt, jobs });
    }
    return Promise.resolve(snapshot && this.converted.get(snapshot));
  }
}
