// Programs for the runner's tests. They find the project's folder in `$here`, since they work in their own.
import { existsSync, readFileSync } from 'node:fs';
import type { Run } from './experiments';
import { tempProject } from './fixtures';
import { waitFor } from './processes';
import type { Files, Project } from './project';

/** A project whose config is `tables`, after top-level keys if it has any. */
export function commandProject(tables: string, files: Files = {}): Project {
  const project = tempProject({ '.gitignore': 'starts\ngate\nnotes\n', ...files });
  project.write({ 'gourd.toml': `env = { here = ${JSON.stringify(project.folder)} }\n${tables}\n` });
  return project;
}

export function outputOf(run: Run | undefined): string {
  return readFileSync(run!.stdoutPath, 'utf8');
}

/** The lines that programs have appended to `$here/notes`. */
export function notes(project: Project): string[] {
  return existsSync(project.path('notes')) ? project.read('notes').trimEnd().split('\n') : [];
}

export async function waitForNotes(project: Project, count: number): Promise<void> {
  await waitFor(`${count} notes`, () => notes(project).length >= count);
}

/** Notes each signal that it gets, until the gate opens. */
export const LISTENER = `import os, signal, time
here = os.environ["here"]
def note(text): os.write(os.open(here + "/notes", os.O_WRONLY | os.O_CREAT | os.O_APPEND), (text + "\\n").encode())
for name in "USR1", "USR2", "HUP", "INT", "TERM":
    signal.signal(getattr(signal, "SIG" + name), lambda *_, name=name: note(name))
note("ready")
while os.path.isdir(here) and not os.path.exists(here + "/gate"): time.sleep(0.02)
`;

/** Saves and fails at USR1, until it has been started as often as its argument says. */
export const RESUMER = `#!/bin/sh
count=$(($(cat saved 2>/dev/null || echo 0) + 1))
trap 'echo $count >saved; exit 1' USR1
echo "start $count"
echo "start $count" >>"$here/notes"
[ $count = "$1" ] || while [ -d "$here" ]; do sleep 0.05; done
`;

/** Holds 60 MB and uses 0.3 s of a processor, and then waits until as many as its argument says have. */
export const HOLDER = `import os, sys, time
block = b"x" * (60 << 20)
while time.process_time() < 0.3: pass
path = os.environ["here"] + "/notes"
with open(path, "a") as file: file.write("held\\n")
while open(path).read().count("held") < int(sys.argv[1]): time.sleep(0.05)
time.sleep(float(sys.argv[2]))
kb = [line.split()[1] for line in open("/proc/self/smaps_rollup") if line.startswith("Pss:")][0]
os.write(1, f"{time.process_time()} {kb}\\n".encode())
`;

/** What the `HOLDER`s of a run say that they used together. */
export function usedByHolders(run: Run | undefined): { cpuSeconds: number; peakMemoryKb: number } {
  const rows = outputOf(run)
    .trim()
    .split('\n')
    .map((line) => line.split(' ').map(Number));
  const sum = (column: number) => rows.reduce((total, row) => total + row[column]!, 0);
  return { cpuSeconds: sum(0), peakMemoryKb: sum(1) };
}
