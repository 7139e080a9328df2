import { expect, test } from 'vitest';
import { notificationTurn } from '../../../client/notification-turns';

test('a burst of notifications keeps its order, and stays under three in 800 ms', async () => {
  const shown: { place: number; at: number }[] = [];
  const burst = [0, 1, 2, 3, 4].map(async (place) => {
    if (await notificationTurn(() => place !== 1)) shown.push({ place, at: performance.now() });
  });
  await Promise.all(burst);
  expect(shown.map(({ place }) => place)).toEqual([0, 2, 3, 4]);
  expect(shown[3]!.at - shown[0]!.at).toBeGreaterThan(800);
});
