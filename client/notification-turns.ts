// VS Code shows three notifications in 800 ms, and puts any more behind the bell, where nobody looks.
import { setTimeout as sleep } from 'node:timers/promises';

/** Under VS Code's limit, as others show notifications too, and a slow link to the window bunches ours. */
const MOST = 2;
const WINDOW_MS = 1000;

const shownAt: number[] = [];
let queue = Promise.resolve();

/** Resolves, in the order of asking, when a notification may be shown: to false if it is no longer wanted. */
export function notificationTurn(isWanted = () => true): Promise<boolean> {
  const turn = queue.then(async () => {
    const wait = (shownAt.at(-MOST) ?? -Infinity) + WINDOW_MS - performance.now();
    if (wait > 0 && isWanted()) await sleep(wait);
    if (!isWanted()) return false;
    if (shownAt.push(performance.now()) > MOST) shownAt.shift();
    return true;
  });
  queue = turn.then(() => undefined);
  return turn;
}
