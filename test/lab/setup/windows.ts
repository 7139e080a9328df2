import type { TestProject } from 'vitest/node';
import { buildOnce } from '../build';
import { requireTier } from '../requirements';
import { startWindows } from '../windows';

export async function setup(project: TestProject): Promise<() => Promise<void>> {
  requireTier('windows');
  await buildOnce();
  const { windows, stop } = await startWindows();
  project.provide('winePrefix', windows.prefix);
  return stop;
}
