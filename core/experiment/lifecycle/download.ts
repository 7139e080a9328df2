import { existsSync, readFileSync } from 'node:fs';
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
import { plural } from '../../text/plural';
import { hasGourdLock } from '../status/custody';
import { Layout } from '../store/layout';
import type { ExperimentInfo, ExperimentStatus, RunPaths } from '../model';
import { readRecord, storeFolder } from '../store/files';

const FOLDER_KEYS = ['output_path', 'metrics_path'] as const;
type FolderKey = (typeof FOLDER_KEYS)[number];

export interface DownloadRequest {
  readonly experiment: {
    readonly info: ExperimentInfo;
    status(): ExperimentStatus | Promise<ExperimentStatus>;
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
  /** What is gone from the host, or is not brought as it is. */
  readonly warnings: readonly string[];
  run(task: Task): Promise<void>;
}

/** Works out how to bring a remote experiment's files to where a local run would have put them. */
export async function planDownload(request: DownloadRequest, host: Host, task: Task): Promise<DownloadPlan> {
  const { experiment, experimentsFolder, runs, target } = request;
  const { info } = experiment;
  if (info.isGourds)
    throw new UserError(`Experiment ${info.number} is Gourd's.`, 'Its files are on this machine.');
  const record = await readRecord(storeFolder(experimentsFolder, info.number));
  const folders = new Layout(record, info.number, info.host);
  if (!isRemote(host)) {
    throw new UserError(
      `Experiment ${info.number} ran on this machine.`,
      `Its files are in ${folders.output}.`,
    );
  }
  const [claim] = await host.read([{ path: folders.claim }]);
  if (claim && claim.data.toString() !== record.id) throw gone(`The files of experiment ${info.number}`);
  if (target !== undefined && isAnothers(target, info.number, record.id)) {
    throw new UserError(`${target} holds another experiment ${info.number}.`, 'Download to another folder.');
  }
  const pairOf = (there: string, key: FolderKey): FolderPair => ({
    there,
    here: target === undefined ? copyOf(info, key, experimentsFolder) : join(target, String(info.number)),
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
  const { files, present, warnings } = await listChanged(host, pairs, task);

  const chosen = runs && new Set(runs);
  const ended = (await experiment.status()).runs.filter(
    (run) => run.metrics && (chosen?.has(run.id) ?? true),
  );
  const missing = ended.filter(
    ({ program, id }) => !present.has(folders.runFile('metrics', program, id, 'metrics')),
  );
  const lacking = `The files of ${plural(missing.length, 'run')}`;
  if (missing.length > 0 && present.size === 0) throw gone(lacking);
  return {
    folder: output.here,
    files: files.length,
    bytes: sizeOf(files),
    warnings: missing.length > 0 ? [gone(lacking).reason, ...warnings] : warnings,
    run: (running) => retrieve(host, files, running),
  };

  function gone(what: string): UserError {
    return new UserError(
      `${what} are gone from ${folders.output} on ${info.host ?? ''}: deleted, or purged by the site.`,
      'What was downloaded earlier is untouched. To make them again, start a new experiment.',
    );
  }
}

/** The folders on this machine that a download of the experiment has made. */
export function downloadedCopies(info: ExperimentInfo, experimentsFolder: string): string[] {
  const copies = info.host === null ? [] : FOLDER_KEYS.map((key) => copyOf(info, key, experimentsFolder));
  return [...new Set(copies)].filter((folder) => existsSync(folder));
}

function copyOf(info: ExperimentInfo, key: FolderKey, experimentsFolder: string): string {
  const { number } = info;
  if (hasGourdLock(experimentsFolder, number)) return join(experimentsFolder, `${number}-trellis`);
  const written = parse(info.provenance.configText)[key];
  const isHere = typeof written === 'string' && !isHostPath(written);
  const folder = isHere ? resolveLocalPath(dirname(info.configFile), written) : experimentsFolder;
  // Another config's local experiment may have this number there; in the experiments folder it is ours alone.
  return join(isAnothers(folder, number) ? experimentsFolder : folder, String(number));
}

/** Whether an experiment other than the one with this id has the number in a folder of this machine. */
function isAnothers(folder: string, number: number, id?: string): boolean {
  const claim = join(storeFolder(folder, number), 'id');
  return hasGourdLock(folder, number) || (existsSync(claim) && readFileSync(claim, 'utf8') !== id);
}
