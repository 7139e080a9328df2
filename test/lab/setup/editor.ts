import type { TestProject } from 'vitest/node';
import { installExtension } from '../editor/install';
import { requireTier } from '../requirements';

export async function setup(project: TestProject): Promise<() => Promise<void>> {
  requireTier('editor');
  const installed = await installExtension();
  project.provide('extensionsFolder', installed.extensionsFolder);
  return installed.remove;
}
