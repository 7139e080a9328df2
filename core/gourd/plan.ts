import { UserError } from '../errors';
import type { Download, SitePaths } from '../hosts/site';
import { yieldingForEach, yieldingMap } from '../yielding';
import type { Config } from './config';
import { countRuns, type Glob, globKey, globsOf, pipelineOf, sizeRefusal } from './count';
import { expandInput } from './expand';
import { rootsOf } from './pipeline';
import type { Plan, PlannedInput, PlannedRun } from './plan-model';

/** Expands a config into its runs, in an order that is the same every time. Changes nothing. */
export async function planRuns(config: Config, paths: SitePaths): Promise<Plan> {
  // Every glob matches at least once, so a grid that is too large is refused before any search.
  refuseIfTooLarge(config, () => 1);
  const matches = await matchGlobs(config, paths);
  const matchesOf = (glob: Glob) => matches.get(globKey(glob)) ?? [];
  refuseIfTooLarge(config, (glob) => matchesOf(glob).length);

  const downloads = new Map<string, Download>();
  function* expandAll(): Generator<PlannedInput> {
    for (const input of config.inputs) {
      const { stdin } = input;
      let file = stdin?.kind === 'file' ? paths.resolve(stdin.path, 'input') : null;
      if (stdin?.kind === 'fetch') {
        file = paths.resolve(stdin.store, 'download');
        downloads.set(file, { url: stdin.url, path: file, executable: false });
      }
      yield* expandInput(input, file, config.parameters, matchesOf);
    }
  }
  const inputs = await yieldingMap(expandAll(), uniqueNamer());
  const runs: PlannedRun[] = [];
  await yieldingForEach(crossWithPrograms(config, inputs.length), (run) => runs.push(run));
  return { inputs, runs, downloads: [...downloads.values()] };
}

function refuseIfTooLarge(config: Config, matchCount: (glob: Glob) => number): void {
  const refusal = sizeRefusal(countRuns(config, matchCount));
  if (refusal) throw new UserError(refusal.reason, refusal.nextStep);
}

async function matchGlobs(config: Config, paths: SitePaths): Promise<Map<string, string[]>> {
  const matches = new Map<string, string[]>();
  for (const input of config.inputs) {
    for (const glob of globsOf(input)) {
      if (matches.has(globKey(glob))) continue;
      const found = await paths.glob(glob.pattern, { filesOnly: glob.filesOnly });
      if (found.length === 0) {
        throw new UserError(
          `The pattern "${glob.pattern}" of input "${input.name}" matches nothing.`,
          'Mend the pattern, or put the files in place.',
        );
      }
      matches.set(globKey(glob), found);
    }
  }
  return matches;
}

/** An expansion such as `t_x_0` may meet an input of that very name. No declared name holds `_i_`. */
function uniqueNamer(): (input: PlannedInput) => PlannedInput {
  const uses = new Map<string, number>();
  return (input) => {
    const earlier = uses.get(input.name) ?? 0;
    uses.set(input.name, earlier + 1);
    return earlier === 0 ? input : { ...input, name: `${input.name}_i_${earlier + 1}` };
  };
}

/** One block of runs for each way to reach a program; a run's parent has the same place in an earlier block. */
function* crossWithPrograms(config: Config, inputCount: number): Generator<PlannedRun> {
  const pipeline = pipelineOf(config);
  const indices = new Map(config.programs.map(({ name }, index) => [name, index]));
  const blockSize = inputCount * config.repeat;
  const pending = rootsOf(pipeline)
    .map((name): { name: string; parents: number | null } => ({ name, parents: null }))
    .reverse();
  for (let block = pending.pop(), first = 0; block; block = pending.pop(), first += blockSize) {
    const program = indices.get(block.name) ?? 0;
    for (let at = 0; at < blockSize; at++) {
      const parent = block.parents === null ? null : block.parents + at;
      yield { program, input: Math.floor(at / config.repeat), parent, repeat: at % config.repeat };
    }
    for (const name of pipeline.get(block.name)?.toReversed() ?? []) pending.push({ name, parents: first });
  }
}
