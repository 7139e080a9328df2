import { dirname, sep } from 'node:path';
import * as vscode from 'vscode';
import { UserError } from '../../core/errors';
import { log } from '../log';
import { isConfig } from './config-files';
import type { Listing } from './tracking/shelf';
import type { Tracked } from './tracking/tracked';
import type { Tracker } from './tracking/tracker';

/** Saves, and the ends of runs, come in bursts. */
const QUIET_MS = 600;
/** The pause after a comparison is at least this many times as long as that took. */
const IDLE_FACTOR = 10;
/** Planning a larger experiment again takes long enough to feel, so that waits until a file changes. */
const COMPARED_UNPROMPTED = 20_000;
const NOT_THE_USERS = /(\.git|\.trellis)([/\\]|$)|[/\\]\d+[/\\]\d+[/\\]\d+([/\\]|$)|\.trellis-/;

interface Entry {
  offer: string | null;
  isStale: boolean;
  notBefore: number;
}

/**
 * What Update would do to the newest experiment of each config, for its lens and its row. A project is compared
 * only when one of those is drawn, and something has happened since.
 */
export class UpdateOffers implements vscode.CodeLensProvider, vscode.Disposable {
  private readonly entries = new WeakMap<Listing, Entry>();
  private readonly changed = new vscode.EventEmitter<Listing>();
  private readonly lensesChanged = new vscode.EventEmitter<void>();
  private readonly timers = new Map<Listing, NodeJS.Timeout>();
  private readonly owned: vscode.Disposable;

  readonly onDidChange = this.changed.event;
  readonly onDidChangeCodeLenses = this.lensesChanged.event;

  constructor(
    private readonly tracker: Tracker,
    private readonly isViewVisible: () => boolean,
  ) {
    // With a plain pattern this only listens to the watcher that the workspace has anyway.
    const watcher = vscode.workspace.createFileSystemWatcher('**/*');
    const touched = ({ fsPath }: vscode.Uri) => {
      for (const [listing, { info }] of tracker.all) {
        const folder = dirname(info.configFile) + sep;
        if (fsPath.startsWith(folder) && !NOT_THE_USERS.test(fsPath.slice(folder.length - 1)))
          this.doubt(listing);
      }
    };
    this.owned = vscode.Disposable.from(
      ...[this.changed, this.lensesChanged, watcher],
      ...[watcher.onDidChange, watcher.onDidCreate, watcher.onDidDelete].map((event) => event(touched)),
      // An experiment that has just been opened is asked about by its lens.
      tracker.onDidChange((listing) => {
        if (!this.entries.has(listing) && listing.runCount <= COMPARED_UNPROMPTED) this.lensesChanged.fire();
      }),
      vscode.workspace.onDidSaveTextDocument(({ uri }) => touched(uri)),
      tracker.onDidChange((listing) => {
        // Runs that end change the counts of an offer, and never make one.
        if (this.entries.get(listing)?.offer) this.doubt(listing);
      }),
      vscode.languages.registerCodeLensProvider({ scheme: 'file', pattern: '**/*.toml' }, this),
    );
  }

  /** Such as "6 new, 2 failed, 12 outdated", as last worked out. Null when the project has not changed. */
  offerFor(listing: Listing): string | null {
    const entry = this.entries.get(listing);
    if (entry ? entry.isStale : listing.runCount <= COMPARED_UNPROMPTED) this.schedule(listing);
    return this.isNewest(listing) ? (entry?.offer ?? null) : null;
  }

  provideCodeLenses(document: vscode.TextDocument): vscode.CodeLens[] {
    const listings = isConfig(document) ? [...this.tracker.all] : [];
    return listings.flatMap(([listing, { info }]) => {
      const offer = info.configFile === document.uri.fsPath ? this.offerFor(listing) : null;
      if (offer === null) return [];
      return new vscode.CodeLens(new vscode.Range(0, 0, 0, 0), {
        title: `Update Experiment ${info.number} (${offer})`,
        command: 'trellis.updateExperiment',
        arguments: [{ experiment: listing.ref }],
      });
    });
  }

  dispose(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
    this.owned.dispose();
  }

  private doubt(listing: Listing): void {
    this.entryOf(listing).isStale = true;
    const file = this.tracker.all.get(listing)?.info.configFile;
    const isShown = vscode.window.visibleTextEditors.some(({ document }) => document.uri.fsPath === file);
    if (isShown || this.isViewVisible()) this.schedule(listing);
    else {
      // Each asks again when it is next drawn.
      this.changed.fire(listing);
      this.lensesChanged.fire();
    }
  }

  private schedule(listing: Listing): void {
    const tracked = this.tracker.all.get(listing);
    if (!tracked || this.timers.has(listing) || !this.isNewest(listing) || !vscode.workspace.isTrusted)
      return;
    const entry = this.entryOf(listing);
    const compare = async () => {
      const start = Date.now();
      entry.isStale = false;
      const offer = await offerOf(tracked);
      entry.notBefore = Date.now() + (Date.now() - start) * IDLE_FACTOR;
      this.timers.delete(listing);
      if (offer !== entry.offer) {
        entry.offer = offer;
        this.changed.fire(listing);
        this.lensesChanged.fire();
      }
      if (this.entries.get(listing)?.isStale) this.schedule(listing);
    };
    this.timers.set(
      listing,
      setTimeout(() => void compare(), Math.max(QUIET_MS, entry.notBefore - Date.now())),
    );
  }

  private entryOf(listing: Listing): Entry {
    const entry = this.entries.get(listing) ?? { offer: null, isStale: true, notBefore: 0 };
    this.entries.set(listing, entry);
    return entry;
  }

  private isNewest(listing: Listing): boolean {
    const own = this.tracker.all.get(listing)?.info;
    return ![...this.tracker.all.values()].some(
      ({ info }) => info.configFile === own?.configFile && info.number > own.number,
    );
  }
}

/** Never rejects: a config with errors has its underlines, and a host out of reach its own notice. */
async function offerOf(tracked: Tracked): Promise<string | null> {
  try {
    return await tracked.ask(async (experiment, host) => {
      const draft = await experiment.draftToday(host, tracked.todayOptions);
      if (draft.excess !== null) return 'the project has grown';
      const { today, foreseen } = await experiment.previewUpdate(draft);
      const { describeOffer } = await import('../../core/experiment/lifecycle/update/update');
      return describeOffer(experiment.info, today, foreseen);
    });
  } catch (error) {
    if (error instanceof Error && !(error instanceof UserError)) log().error(error);
    return null;
  }
}
