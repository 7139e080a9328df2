import { existsSync } from 'node:fs';
import { dirname, join, posix } from 'node:path';
import { parse } from 'smol-toml';
import { UserError } from '../../errors';
import type { Host } from '../../hosts/host';
import { resolveLocalPath } from '../../hosts/local-site';
import { isRemote } from '../../hosts/remote/host';
import { isHostPath } from '../../hosts/remote/places';
import { listChanged, retrieve, type FolderPair } from '../../hosts/remote/retrieve';
import { sizeOf } from '../../hosts/remote/transfer';
import type { Task } from '../../task';
import { Layout } from '../store/layout';
import type { ExperimentInfo, RunPaths } from '../model';
import { readRecord, storeFolder } from '../store/files';

export interface DownloadRequest {
  readonly experiment: {
    readonly info: ExperimentInfo;
    paths(run: number): RunPaths | Promise<RunPaths>;
  };
  readonly experimentsFolder: string;
  /** All of them when absent. */
  readonly runs?: readonly number[];
  /** Stands in for both `output_path` and `metrics_path`. */
  readonly target?: string;
}

export interface DownloadPlan {
  /** Where the outputs go. */
  readonly folder: string;
  /** What is not here yet, or has changed. */
  readonly files: number;
  readonly bytes: number;
  run(task: Task): Promise<void>;
}

/** Works out how to bring a remote experiment's files to where a local run would have put them. */
export async function planDownload(request: DownloadRequest, host: Host, task: Task): Promise<DownloadPlan> {
  const { experiment, experimentsFolder, runs, target } = request;
  const { info } = experiment;
  const folders = new Layout(
    await readRecord(storeFolder(experimentsFolder, info.number)),
    info.number,
    info.host,
  );
  if (!isRemote(host)) {
    throw new UserError(
      `Experiment ${info.number} ran on this machine.`,
      `Its files are in ${folders.output}.`,
    );
  }
  const pairOf = (there: string, key: string): FolderPair => ({
    there,
    here: join(target ?? localFolder(info, key, experimentsFolder), String(info.number)),
  });
  const output = pairOf(folders.output, 'output_path');
  const metrics = pairOf(folders.metrics, 'metrics_path');
  const wholes = output.there === metrics.there ? [output] : [output, metrics];
  const placeOf = async (run: number) =>
    posix.relative(output.there, posix.dirname((await experiment.paths(run)).stdout));
  const places = runs && (await Promise.all([...new Set(runs)].map(placeOf)));
  const pairs = wholes.flatMap(
    (whole) =>
      places?.map((place) => ({ there: `${whole.there}/${place}`, here: join(whole.here, place) })) ?? whole,
  );
  const files = await listChanged(host, pairs, task);
  return {
    folder: output.here,
    files: files.length,
    bytes: sizeOf(files),
    run: (running) => retrieve(host, files, running),
  };
}

function localFolder(info: ExperimentInfo, key: string, experimentsFolder: string): string {
  const written = parse(info.provenance.configText)[key];
  if (typeof written !== 'string' || isHostPath(written)) return experimentsFolder;
  const folder = resolveLocalPath(dirname(info.configFile), written);
  // Another config's local experiment may have this number there; in the experiments folder it is ours alone.
  return existsSync(storeFolder(folder, info.number)) ? experimentsFolder : folder;
}
