// The lab as tests see it. Everything else in this folder also works without vitest.
import { afterAll, beforeAll, beforeEach, inject, onTestFinished } from 'vitest';
import { Cluster } from './cluster/cluster';
import type { Editor, EditorOptions } from './editor/editor';
import { Project, type Files, type ProjectOptions } from './project';
import './setup/provided';

/** The cluster of the cluster and editor tiers. It is reset before each file, and is in `process.env`. */
export function labCluster(): Cluster {
  return new Cluster(inject('cluster'));
}

/** A project that is removed when the calling test ends. */
export function tempProject(files?: Files, options?: ProjectOptions): Project {
  const project = new Project(files, options);
  onTestFinished(() => project.remove());
  return project;
}

/** A project for a whole file or `describe`. */
export function useProject(files?: Files, options?: ProjectOptions): Project {
  const project = new Project(files, options);
  afterAll(() => project.remove());
  return project;
}

/**
 * One editor window on `project` for a whole file or `describe`. It sees the lab's Slurm, and `lab` in its
 * ~/.ssh/config. A failing test leaves a screenshot and the logs in test-results/.
 */
export async function useEditor(project: Project, options: Partial<EditorOptions> = {}): Promise<Editor> {
  const { Editor } = await import('./editor/editor');
  const editor = new Editor({
    folder: project.folder,
    extensionsFolder: inject('extensionsFolder'),
    cluster: labCluster(),
    ...options,
  });
  beforeAll(() =>
    editor.start().catch(async (error: unknown) => {
      await editor.saveEvidence('start');
      throw error;
    }),
  );
  beforeEach(({ onTestFailed, task }) => onTestFailed(() => editor.saveEvidence(task.name)));
  afterAll(() => editor.stop());
  return editor;
}
