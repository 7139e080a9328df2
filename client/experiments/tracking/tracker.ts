import * as vscode from 'vscode';
import { messageOf, UserError } from '../../../core/errors';
import { Experiment } from '../../../core/experiment/experiment';
import type { ExperimentInfo } from '../../../core/experiment/model';
import { experimentsFolderOf } from '../../../core/gourd/load';
import { reportError } from '../../commands';
import { log } from '../../log';
import type { ExperimentRef } from '../api';
import type { Surroundings } from '../surroundings';
import { affordableAmong } from './budget';
import { projectPrefixes } from './project-names';
import { Queues } from './queues';
import { Shelf, type Listing } from './shelf';
import { isBusy, isGoing, Tracked } from './tracked';

/** So many of the newest experiments are opened unasked, and with them any that was last seen going. */
export const RECENT_EXPERIMENTS = 20;

const SCAN_INTERVAL_MS = 2000;
/** Workspace state: the experiments that were going, so that they are found even when their file is gone. */
const GOING_KEY = 'experiments.going.v1';

/** Finds the experiments of every known config, whoever started them, and opens those that matter. */
export class Tracker implements vscode.Disposable {
  private readonly shelves = new Map<string, Shelf>();
  private readonly opening = new Map<Listing, Promise<Tracked>>();
  private readonly opened = new Map<Listing, Tracked>();
  private readonly going: Map<string, ExperimentRef>;
  private readonly listChanged = new vscode.EventEmitter<void>();
  private readonly changed = new vscode.EventEmitter<Listing>();
  private readonly ended = new vscode.EventEmitter<Tracked>();
  private readonly queues: Queues;
  private readonly owned: vscode.Disposable;
  private lastScan: Promise<void>;
  private timer?: NodeJS.Timeout;
  private disposed = false;
  private current: readonly Listing[] = [];
  private affordable = new Set<Listing>();
  private prefixes = new Map<string, string>();

  readonly onDidChangeList = this.listChanged.event;
  /** Fires when an experiment has been opened, and whenever its status changes. */
  readonly onDidChange = this.changed.event;
  /** Fires when an experiment that was seen going has come to rest. */
  readonly onDidEnd = this.ended.event;

  constructor(private readonly surroundings: Surroundings) {
    const { context, hosts, cluster, configs } = surroundings;
    this.queues = new Queues(hosts, cluster);
    const remembered = context.workspaceState.get<ExperimentRef[]>(GOING_KEY, []);
    this.going = new Map(remembered.map((ref) => [keyOf(ref), ref]));
    for (const { folder } of remembered) this.addFolder(folder);
    this.owned = vscode.Disposable.from(
      this.listChanged,
      this.changed,
      this.ended,
      configs.onDidChange(async (file) => {
        if (await this.addConfig(file)) await this.scan();
      }),
      cluster.onDidChange(() => this.wake(({ info }) => info.mode === 'slurm' && info.host === hosts.active)),
      hosts.onDidChangeLink(() => this.wake(({ info }) => info.host !== null)),
      hosts.onDidConnect((name) => {
        for (const tracked of this.opened.values()) if (tracked.info.host === name) void tracked.checkFiles();
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.wake(() => true)),
    );
    this.lastScan = configs.list().then(async (files) => {
      for (const file of files) await this.addConfig(file);
      await this.scanNow(true);
    });
  }

  /** Newest first, once the first scan is over. */
  async listings(): Promise<readonly Listing[]> {
    await this.lastScan;
    return this.current;
  }

  /** The experiments that are open now. */
  get all(): ReadonlyMap<Listing, Tracked> {
    return this.opened;
  }

  /** See `TrackedExperiment.name`. */
  nameOf({ configFile, name }: ExperimentInfo): string {
    const prefix = this.prefixes.get(configFile) ?? name;
    return prefix === name ? name : `${prefix}/${name}`;
  }

  /** Whether an experiment is open already, or may be opened without the user's asking. */
  isAtHand(listing: Listing): boolean {
    return this.opening.has(listing) || this.affordable.has(listing) || this.going.has(keyOf(listing.ref));
  }

  async get(ref: ExperimentRef): Promise<Tracked> {
    return this.open(await this.find(ref));
  }

  /** Takes in an experiment that this window has just started, without reading it again. */
  async adopt(folder: string, experiment: Experiment): Promise<Tracked> {
    const ref = { folder, number: experiment.info.number };
    const tracked = await this.open(await this.find(ref, true), experiment);
    // The queue is read at once, as after any action. During a slow launch, a scan may have opened it half made.
    await tracked.act(async (opened) => opened === experiment || opened.reload());
    return tracked;
  }

  /** Rejects with a UserError when the store is damaged or from a newer release. */
  open(listing: Listing, loaded?: Experiment): Promise<Tracked> {
    const { folder, number } = listing.ref;
    const opening =
      this.opening.get(listing) ??
      Promise.resolve(loaded ?? Experiment.open(folder, number)).then((opened) =>
        this.track(listing, opened),
      );
    this.opening.set(listing, opening);
    return opening;
  }

  /** At the user's request: lists again, retries what failed to open, and asks the hosts, logging in if need be. */
  async refresh(): Promise<void> {
    for (const listing of this.opening.keys()) if (!this.opened.has(listing)) this.opening.delete(listing);
    await this.scan(true);
    this.listChanged.fire();
    const needy = [...this.opened.values()].filter(({ experiment }) => experiment.needsHost);
    const oneOfEach = new Map(
      needy.map((tracked) => [`${tracked.info.mode} ${tracked.info.host ?? ''}`, tracked]),
    );
    for (const tracked of oneOfEach.values()) await tracked.act(() => Promise.resolve()).catch(reportError);
    this.wake(() => true);
  }

  /** Scans never overlap, and never reject. */
  scan(thorough = false): Promise<void> {
    return (this.lastScan = this.lastScan.then(() => this.scanNow(thorough)));
  }

  dispose(): void {
    this.disposed = true;
    clearTimeout(this.timer);
    vscode.Disposable.from(this.owned, ...this.opened.values()).dispose();
  }

  private async find(ref: ExperimentRef, isNew = false): Promise<Listing> {
    const lookUp = () => this.current.find((listing) => keyOf(listing.ref) === keyOf(ref));
    if (isNew || !lookUp()) {
      this.addFolder(ref.folder);
      await this.scan(true);
    }
    const listing = lookUp();
    if (listing) return listing;
    throw new UserError(`Experiment ${ref.number} is no longer in ${ref.folder}.`, 'Choose another one.');
  }

  private async addConfig(file: string): Promise<boolean> {
    // A file too broken to name its folder is underlined by the language server; there is nothing to add.
    const folder = await experimentsFolderOf(file).catch(() => undefined);
    return folder !== undefined && this.addFolder(folder);
  }

  private addFolder(folder: string): boolean {
    if (this.shelves.has(folder)) return false;
    this.shelves.set(folder, new Shelf(folder));
    return true;
  }

  private async scanNow(thorough: boolean): Promise<void> {
    clearTimeout(this.timer);
    for (const [folder, shelf] of this.shelves) {
      try {
        const touched = await shelf.scan((listing) => this.opened.has(listing), thorough);
        for (const listing of touched) this.opened.get(listing)?.wake();
      } catch (error) {
        if (thorough) log().warn(`Cannot list the experiments in ${folder}: ${messageOf(error)}`);
      }
    }
    if (this.disposed) return;
    this.takeStock();
    if (this.shelves.size > 0) this.timer = setTimeout(() => void this.scan(), SCAN_INTERVAL_MS);
  }

  private takeStock(): void {
    const listings = [...this.shelves.values()].flatMap((shelf) => shelf.listings).sort(newestFirst);
    const present = new Set(listings);
    if (listings.length === this.current.length && this.current.every((known) => present.has(known))) return;
    for (const listing of this.current.filter((known) => !present.has(known))) this.forget(listing);
    this.current = listings;
    this.affordable = affordableAmong(listings);
    this.prefixes = projectPrefixes(listings);
    void vscode.commands.executeCommand('setContext', 'trellis.hasExperiments', listings.length > 0);
    // Later, so that `adopt` can first hand over an experiment that is loaded already.
    setImmediate(() => {
      this.listChanged.fire();
      void this.openThoseThatMatter();
    });
  }

  private async openThoseThatMatter(): Promise<void> {
    for (const [place, listing] of this.current.entries()) {
      const matters =
        place < RECENT_EXPERIMENTS ? this.isAtHand(listing) : this.going.has(keyOf(listing.ref));
      // The tree shows why one cannot be opened.
      if (matters && this.current.includes(listing)) await this.open(listing).catch(() => undefined);
    }
  }

  private track(listing: Listing, experiment: Experiment): Tracked {
    this.surroundings.hosts.noteExperiment(experiment.info.host, listing.ref);
    const tracked = new Tracked(listing.ref, experiment, this.surroundings.hosts, this.queues, () =>
      this.nameOf(experiment.info),
    );
    if (this.disposed || !this.opening.has(listing)) {
      tracked.dispose();
      return tracked;
    }
    let wasGoing = false;
    const update = () => {
      const hasEnded = wasGoing && !isBusy(tracked.latest);
      wasGoing = !hasEnded && (wasGoing || isGoing(tracked.latest));
      this.remember(listing.ref, wasGoing);
      this.changed.fire(listing);
      if (!hasEnded) return;
      const { hosts, cluster } = this.surroundings;
      if (tracked.info.mode === 'slurm' && tracked.info.host === hosts.active) cluster.expectChange();
      this.ended.fire(tracked);
    };
    this.opened.set(listing, tracked);
    tracked.onDidChange(update);
    update();
    return tracked;
  }

  private forget(listing: Listing): void {
    this.opened.get(listing)?.retire();
    this.opened.delete(listing);
    this.opening.delete(listing);
    this.remember(listing.ref, false);
  }

  private remember(ref: ExperimentRef, isGoing: boolean): void {
    if (this.going.has(keyOf(ref)) === isGoing) return;
    if (isGoing) this.going.set(keyOf(ref), ref);
    else this.going.delete(keyOf(ref));
    void this.surroundings.context.workspaceState.update(GOING_KEY, [...this.going.values()]);
  }

  private wake(concerned: (tracked: Tracked) => boolean): void {
    for (const tracked of this.opened.values()) {
      if (concerned(tracked) && tracked.experiment.needsHost) tracked.wake();
    }
  }
}

export function keyOf({ folder, number }: ExperimentRef): string {
  return `${number} ${folder}`;
}

/** One whose record cannot be read has no date, and comes first, where it is seen. */
function newestFirst(one: Listing, other: Listing): number {
  const time = ({ info }: Listing) => (info ? Date.parse(info.createdAt) : Number.MAX_SAFE_INTEGER);
  return time(other) - time(one);
}
