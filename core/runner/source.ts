import loader from './loader.py?raw';
import files from './trellis_runner/files.py?raw';
import main from './trellis_runner/main.py?raw';
import plan from './trellis_runner/plan.py?raw';
import pool from './trellis_runner/pool.py?raw';
import processes from './trellis_runner/processes.py?raw';
import results from './trellis_runner/results.py?raw';
import signals from './trellis_runner/signals.py?raw';
import site from './trellis_runner/site.py?raw';
import spawning from './trellis_runner/spawning.py?raw';

const MODULES = { files, main, plan, pool, processes, results, signals, site, spawning };

/** The Python package as one file. A JSON object of strings is also a Python dictionary. */
export const runnerSource = loader.replace('= {}', () => `= ${JSON.stringify(MODULES, null, 4)}`);
