import { existsSync } from 'node:fs';
import { basename, dirname, resolve } from 'node:path';
import type { Experiment } from '../../core/experiment/experiment';
import type { TodayOptions } from '../../core/experiment/lifecycle/update/today';
import type { ExperimentOptions } from './options';

/** An experiment follows the config that started it, among several that share its folder. */
export function todayOptions({ info }: Experiment, { config, upload }: ExperimentOptions): TodayOptions {
  const beside = resolve(dirname(config), basename(info.configFile));
  return { configFile: existsSync(beside) ? beside : resolve(config), uploads: upload };
}
