import loader from './loader.py?raw';
import after from './trellis_runner/after.py?raw';
import attempt from './trellis_runner/attempt.py?raw';
import cgroup from './trellis_runner/cgroup.py?raw';
import changes from './trellis_runner/changes.py?raw';
import devices from './trellis_runner/devices.py?raw';
import dispatch from './trellis_runner/dispatch.py?raw';
import files from './trellis_runner/files.py?raw';
import main from './trellis_runner/main.py?raw';
import measuring from './trellis_runner/measuring.py?raw';
import orders from './trellis_runner/orders.py?raw';
import plan from './trellis_runner/plan.py?raw';
import pool from './trellis_runner/pool.py?raw';
import processes from './trellis_runner/processes.py?raw';
import project from './trellis_runner/project.py?raw';
import results from './trellis_runner/results.py?raw';
import setup from './trellis_runner/setup.py?raw';
import sharing from './trellis_runner/sharing.py?raw';
import signals from './trellis_runner/signals.py?raw';
import site from './trellis_runner/site.py?raw';
import slurm from './trellis_runner/slurm.py?raw';
import spawning from './trellis_runner/spawning.py?raw';
import steps from './trellis_runner/steps.py?raw';
import task from './trellis_runner/task.py?raw';
import worker from './trellis_runner/worker.py?raw';

const MODULES = {
  after,
  attempt,
  cgroup,
  changes,
  devices,
  dispatch,
  files,
  main,
  measuring,
  orders,
  plan,
  pool,
  processes,
  project,
  results,
  setup,
  sharing,
  signals,
  site,
  slurm,
  spawning,
  steps,
  task,
  worker,
};

/** The Python package as one file. A JSON object of strings is also a Python dictionary. */
export const runnerSource = loader.replace('= {}', () => `= ${JSON.stringify(MODULES, null, 4)}`);
