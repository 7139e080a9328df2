// An experiment of Gourd's, in the terms of our own store. Nothing of it is ever written.
import { createHash } from 'node:crypto';
import { basename, dirname, join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { localHost } from '../../../hosts/local';
import { userFolder } from '../../../hosts/user-folder';
import type { ResourceLimits } from '../../../gourd/config';
import { parseDuration } from '../../../gourd/duration';
import type { PlannedInput, PlannedRun } from '../../../gourd/plan-model';
import { plural } from '../../../text/plural';
import { yieldingForEach } from '../../../yielding';
import { FORMAT, INITIAL_STATE, NO_CHANGE, recordSchema, type Batch, type State } from '../format';
import { toRanges } from '../ranges';
import type { Revision } from '../revisions';
import { inputsOf } from './inputs';
import { readLock, type LockLimits } from './lock';
import { lockPath } from './read-only';
import { placesOf } from './places';

export interface Translation {
  readonly revision: Revision;
  readonly state: State;
  /** By run, as `gourd status` has stored them. */
  readonly afterscripts: readonly (string | undefined)[];
  /** Remarks on what the lock lacks. */
  readonly notices: readonly string[];
  /** Outside the project. */
  readonly cacheFolder: string;
  /** This one, or a new one if Gourd has written the lock since. */
  current(): Promise<Translation>;
}

/** What Gourd writes where the config has no limits. */
const FILLER: LockLimits = { time_limit: '1m', cpus: 1, mem_per_cpu: 32 };

export async function translate(experimentsFolder: string, number: number): Promise<Translation> {
  const path = lockPath(experimentsFolder, number);
  const stamp = await localHost.stat(path);
  const lock = await readLock(path);
  const places = placesOf(lock, experimentsFolder, number);
  const limitsOf = (limits: LockLimits): ResourceLimits =>
    !lock.resource_limits && isDeepStrictEqual(limits, FILLER)
      ? {}
      : {
          timeLimitSeconds: parseDuration(limits.time_limit),
          cpus: limits.cpus,
          memPerCpuMb: limits.mem_per_cpu,
        };

  const named = await inputsOf(lock, places);
  const inputs: PlannedInput[] = [...named.values()];
  const indices = new Map([...named.keys()].map((name, index) => [name, index]));
  const runs: PlannedRun[] = [];
  const replaces = new Array<number>(lock.runs.length).fill(-1);
  const otherLimits = new Map<string, { limits: ResourceLimits; ids: number[] }>();
  await yieldingForEach(
    lock.runs,
    ({ program, generated_from_input: name = '', parent, rerun, limits, input }, id) => {
      const index =
        indices.get(name) ??
        runs[parent ?? replaces[id] ?? -1]?.input ??
        inputs.push({
          name: `run_${id}`,
          stdin: input.file ?? null,
          arguments: input.args,
          group: null,
          parameters: {},
        }) - 1;
      runs.push({ program, input: index, parent: parent ?? null, repeat: 0 });
      if (rerun !== undefined) replaces[rerun] = id;
      const key = JSON.stringify(limits);
      if (key === JSON.stringify(lock.programs[program]?.limits)) return;
      const group = otherLimits.get(key) ?? { limits: limitsOf(limits), ids: [] };
      otherLimits.set(key, group);
      group.ids.push(id);
    },
  );

  const createdAt = new Date(lock.creation_time).toISOString();
  const record = recordSchema.parse({
    format: FORMAT,
    id: `gourd ${lock.creation_time}`,
    info: {
      number,
      name: [lock.slurm?.experiment_name.trim(), basename(dirname(places.configFile))].find(Boolean) ?? '',
      createdAt,
      mode: lock.env === 'Slurm' ? 'slurm' : 'local',
      host: null,
      configFile: places.configFile,
      // An afterscript may write files, so only what Gourd has kept of it is shown.
      programs: lock.programs.map(({ name, binary, arguments: words, limits }) => ({
        ...{ name, binary: places.move(binary), arguments: words },
        ...{ afterscript: null, limits: limitsOf(limits), sha256: null },
      })),
      labels: Object.entries(lock.labels).map(
        ([name, { regex, priority, rerun_by_default: rerunByDefault }]) => ({
          name,
          regex,
          priority,
          rerunByDefault,
        }),
      ),
      provenance: {
        configText: '# Gourd does not keep the config of an experiment.\n',
        git: null,
        slurmRelease: null,
        trellisVersion: '',
      },
    },
    connection: {},
    experimentsFolder,
    outputPath: places.outputPath,
    metricsPath: places.metricsPath,
    inputCount: inputs.length,
    runCount: runs.length,
    warnOnLabelOverlap: false,
    local: { enforceTimeLimit: false },
    slurm: null,
  });
  const batches = lock.chunks.map((ids, index): Batch => {
    const jobId = Number.parseInt(lock.runs[ids[0] ?? -1]?.slurm_id ?? '');
    return {
      tag: `chunk-${index}`,
      // One by one, since a run's place in its chunk is its array task.
      runs: ids.map((id) => [id, id, 1]),
      runsPerTask: 1,
      launchedAt: Date.parse(createdAt),
      jobId: Number.isNaN(jobId) ? null : jobId,
      released: [],
    };
  });
  const limits = [...otherLimits.values()].map(({ ids, ...change }) => ({ ...change, runs: toRanges(ids) }));
  const unjudged = lock.runs.filter(
    (run) => lock.programs[run.program]?.afterscript && run.afterscript_output === undefined,
  );
  const key = createHash('sha256').update(`${path}\0${lock.creation_time}`).digest('hex').slice(0, 16);
  return {
    afterscripts: lock.runs.map((run) => run.afterscript_output),
    notices:
      unjudged.length > 0
        ? [
            `Gourd has not run the afterscripts of ${plural(unjudged.length, 'run')}: "gourd status ${number}" does, and gives them their labels.`,
          ]
        : [],
    cacheFolder: join(userFolder(), 'gourd', key),
    async current() {
      if (isDeepStrictEqual(await localHost.stat(path), stamp)) return this;
      // Gourd writes it in place, so it may be half there.
      return translate(experimentsFolder, number).catch(() => this);
    },
    state: { ...INITIAL_STATE, batches, limits },
    revision: {
      folder: experimentsFolder,
      record: { ...record, info: { ...record.info, isGourds: true } },
      plan: { inputs, runs },
      change: { ...NO_CHANGE, replaces },
    },
  };
}
