import type * as vscode from 'vscode';

const SUBMITTED_KEY = 'scripts.submitted.v1';
const MOST_REMEMBERED = 200;

/** A job that this workspace submitted. */
export interface Submitted {
  /** The SSH host and the cluster's own name. */
  readonly place: readonly [host: string | null, cluster: string];
  readonly id: number;
  /** The script's URI. */
  readonly script: string;
  /** The project's folder here, and where it is on the host. */
  readonly project: string;
  readonly root: string;
}

/** Where a project's scripts run on a host: in an uploaded copy of it, or in a folder of the user's. */
export type Workplace = { readonly folder: string } | 'upload';

/** What the workspace remembers of its batch scripts. */
export class ScriptMemory {
  constructor(private readonly state: vscode.Memento) {}

  workplaceOf(host: string, project: string): Workplace | undefined {
    return this.state.get(JSON.stringify(['scripts.workplace.v1', host, project]));
  }

  setWorkplace(host: string, project: string, workplace: Workplace): Thenable<void> {
    return this.state.update(JSON.stringify(['scripts.workplace.v1', host, project]), workplace);
  }

  find(place: Submitted['place'], id: number): Submitted | undefined {
    return this.all.findLast((job) => job.id === id && job.place.join() === place.join());
  }

  add(job: Submitted): Thenable<void> {
    return this.state.update(SUBMITTED_KEY, [...this.all, job].slice(-MOST_REMEMBERED));
  }

  private get all(): readonly Submitted[] {
    return this.state.get(SUBMITTED_KEY, []);
  }
}
