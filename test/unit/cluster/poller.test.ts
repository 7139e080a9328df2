import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { localHost } from '../../../core/hosts/local';
import { MAX_BACKOFF_SECONDS, Poller } from '../../../core/slurm/cluster/poller';
import type { ReadOptions } from '../../../core/slurm/cluster/reader';
import { snapshotOf } from './samples';

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

const pass = (seconds: number) => vi.advanceTimersByTimeAsync(seconds * 1000);

/** A poller whose polls take `seconds`, and begin at the times in `starts`. */
function setUp() {
  const world = { interval: 60, seconds: 0, fails: false, demand: {} as ReadOptions | undefined };
  const starts: number[] = [];
  const read = async (_: unknown, options?: ReadOptions) => {
    starts.push(Math.round(Date.now() / 1000));
    if (world.seconds > 0) await new Promise((resolve) => setTimeout(resolve, world.seconds * 1000));
    if (world.fails) throw new Error('The controller is down.');
    return snapshotOf({ polledAt: Date.now(), allUsers: options?.allUsers ?? false });
  };
  const poller = new Poller({
    connect: () => Promise.resolve(localHost),
    intervalSeconds: () => world.interval,
    demand: () => world.demand,
    onChange: () => undefined,
    reader: { read, expect: () => undefined },
  });
  poller.reschedule();
  return { world, starts, poller };
}

test('polls at the interval while watched, and not at all otherwise', async () => {
  const { world, starts, poller } = setUp();
  await pass(130);
  world.demand = undefined;
  poller.reschedule();
  await pass(10_000);
  expect(starts).toEqual([0, 60, 120]);
});

test('closing and opening a view does not get round the interval', async () => {
  const { world, starts, poller } = setUp();
  world.interval = 120;
  for (const demand of [{}, undefined, {}, undefined, {}]) {
    world.demand = demand;
    poller.reschedule();
    await pass(25);
  }
  expect(starts).toEqual([0, 120]);
});

test("asking for everyone's jobs polls at once, and once", async () => {
  const { world, starts, poller } = setUp();
  await pass(10);
  world.demand = { allUsers: true };
  poller.reschedule();
  await pass(30);
  expect([starts, poller.snapshot?.allUsers]).toEqual([[0, 10], true]);
});

test('polls never overlap, and refreshes during one share the next', async () => {
  const { world, starts, poller } = setUp();
  world.seconds = 100;
  await pass(70);
  const refreshed = Promise.all([poller.refresh(), poller.refresh(), poller.refresh()]);
  await pass(200);
  await refreshed;
  expect(starts).toEqual([0, 100, 260]);
});

test('a failure keeps the data, marks it stale with the cause, and backs off', async () => {
  const { world, starts, poller } = setUp();
  await pass(1);
  world.fails = true;
  await pass(2100);
  expect(starts).toEqual([0, 60, 180, 420, 900, 900 + MAX_BACKOFF_SECONDS, 900 + 2 * MAX_BACKOFF_SECONDS]);
  expect(poller.snapshot).toMatchObject({ polledAt: 0, stale: 'The controller is down.' });

  world.fails = false;
  poller.resume();
  await pass(61);
  expect([starts.slice(-2), poller.snapshot?.stale, poller.failure]).toEqual([[2101, 2161], null, undefined]);
});

test('backing off never shortens a long interval', async () => {
  const { world, starts } = setUp();
  Object.assign(world, { interval: 900, fails: true });
  await pass(1900);
  expect(starts).toEqual([0, 900, 1800]);
});

test.each([
  [60, [0, 10, 13, 19, 31, 55, 115]],
  [120, [0, 10, 130]],
])(
  "an action is followed by a few polls, unless the site's interval is longer: %i s",
  async (interval, times) => {
    const { world, starts, poller } = setUp();
    world.interval = interval;
    await pass(10);
    void poller.refresh();
    poller.expectChange();
    await pass(125);
    expect(starts).toEqual(times);
  },
);
