import { stampInBackground, stampOf } from '../disk';

/** Paths are polled: clusters keep files on NFS and Lustre, which send no events for another machine's writes. */
const POLL_MS = 1000;
/** For each open document. Changes to further paths show after the next edit. */
export const MAX_WATCHED_PATHS = 500;

/** The paths that each open document's answers depend on, watched for changes on disk. */
export class Dependencies {
  private readonly stamps = new Map<string, Map<string, string>>();
  /** The stamps from before an edit. They spare a look at the disk, and the next poll finds what has changed since. */
  private readonly former = new Map<string, Map<string, string>>();
  private timer: NodeJS.Timeout | undefined;

  constructor(private readonly onChange: (uri: string) => void) {}

  add(uri: string, path: string): void {
    const stamps = this.stamps.get(uri) ?? new Map<string, string>();
    this.stamps.set(uri, stamps);
    if (!stamps.has(path) && stamps.size < MAX_WATCHED_PATHS)
      stamps.set(path, this.former.get(uri)?.get(path) ?? stampOf(path));
    this.pollLater();
  }

  /** After an edit, the paths are learnt anew. */
  renew(uri: string): void {
    const stamps = this.stamps.get(uri);
    if (stamps) this.former.set(uri, stamps);
    this.stamps.delete(uri);
  }

  clear(uri: string): void {
    this.stamps.delete(uri);
    this.former.delete(uri);
  }

  dependentsOf(path: string): string[] {
    return [...this.stamps].filter(([, stamps]) => stamps.has(path)).map(([uri]) => uri);
  }

  /** Looks at the disk now, without waiting for the next poll. */
  async poll(): Promise<void> {
    for (const [uri, stamps] of [...this.stamps]) {
      const changes = [...stamps].map(async ([path, before]) => {
        const now = await stampInBackground(path);
        stamps.set(path, now);
        return now !== before;
      });
      if ((await Promise.all(changes)).includes(true)) this.onChange(uri);
    }
  }

  private pollLater(): void {
    this.timer ??= setTimeout(() => {
      void this.poll().then(() => {
        this.timer = undefined;
        if (this.stamps.size > 0) this.pollLater();
      });
    }, POLL_MS).unref();
  }
}
