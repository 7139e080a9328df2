import { UserError } from '../errors';
import type { Download, SitePaths } from '../hosts/site';
import { yieldingForEach } from '../yielding';
import type { Config } from './config';
import {
  countRuns,
  type Glob,
  globKey,
  globsOf,
  pipelineOf,
  precedenceOf,
  repeatOf,
  sizeRefusal,
  sizesOf,
} from './count';
import { expandInput } from './expand';
import { type Grid, gridOf, inputsOf } from './grid';
import { inOrder, rootsOf } from './pipeline';
import type { Plan, PlannedInput, PlannedRun } from './plan-model';

/** A grid's planned inputs: where they start in the plan, and how many each declared input has. */
interface Stretch {
  readonly first: number;
  readonly sizes: readonly number[];
}

/** One way to reach a program. Its runs are consecutive. */
interface Block {
  readonly program: number;
  readonly grid: Grid;
  readonly parent?: Block;
}

/** Expands a config into its runs, in an order that is the same every time. Changes nothing. */
export async function planRuns(config: Config, paths: SitePaths): Promise<Plan> {
  // Every glob matches at least once, so a grid that is too large is refused before any search.
  refuseIfTooLarge(config, () => 1);
  const matches = await matchGlobs(config, paths);
  const matchesOf = (glob: Glob) => matches.get(globKey(glob)) ?? [];
  refuseIfTooLarge(config, (glob) => matchesOf(glob).length);

  const downloads = new Map<string, Download>();
  function* expandAll(grid: Grid): Generator<PlannedInput> {
    for (const input of inputsOf(grid, config)) {
      const { stdin } = input;
      let file = stdin?.kind === 'file' ? paths.resolve(stdin.path, 'input') : null;
      if (stdin?.kind === 'fetch') {
        file = paths.resolve(stdin.store, 'download');
        downloads.set(file, { url: stdin.url, path: file, executable: false });
      }
      yield* expandInput(input, file, grid, config, matchesOf);
    }
  }
  const blocks = [...blocksOf(config)];
  const inputs: PlannedInput[] = [];
  const named = uniqueNamer();
  const stretches = new Map<string, Stretch>();
  for (const { grid } of blocks) {
    if (stretches.has(JSON.stringify(grid))) continue;
    const sizes = sizesOf(grid, config, (glob) => matchesOf(glob).length);
    stretches.set(JSON.stringify(grid), { first: inputs.length, sizes });
    await yieldingForEach(expandAll(grid), (input) => inputs.push(named(input)));
  }
  const stretchOf = ({ grid }: Block) => stretches.get(JSON.stringify(grid)) ?? { first: 0, sizes: [] };
  const runs: PlannedRun[] = [];
  await yieldingForEach(runsOf(config, blocks, stretchOf), (run) => runs.push(run));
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

/** An expansion such as `t_x_0` may meet an input of that very name. */
function uniqueNamer(): (input: PlannedInput) => PlannedInput {
  const uses = new Map<string, number>();
  return (input) => {
    let { name } = input;
    for (let use = uses.get(name); use !== undefined && uses.has(name); uses.set(input.name, use)) {
      name = `${input.name}_i_${++use}`;
    }
    uses.set(name, 1);
    return name === input.name ? input : { ...input, name };
  };
}

/** Each pipeline depth first. Those that start with an `after` come last, behind all that they wait for. */
function* blocksOf(config: Config): Generator<Block> {
  const pipeline = pipelineOf(config);
  const programs = new Map(config.programs.map((program, index) => [program.name, { program, index }]));
  const blockOf = (name: string, parent?: Block): Block[] => {
    const found = programs.get(name);
    return found ? [{ program: found.index, grid: gridOf(found.program, config, parent?.grid), parent }] : [];
  };
  const roots = new Set(rootsOf(pipeline));
  const pending = inOrder(precedenceOf(config))
    .filter((name) => roots.has(name))
    .flatMap((name) => blockOf(name))
    .reverse();
  for (let block = pending.pop(); block; block = pending.pop()) {
    yield block;
    for (const name of config.programs[block.program]?.next.toReversed() ?? []) {
      pending.push(...blockOf(name, block));
    }
  }
}

/** A follower's own parameters vary fastest, so each setting of its parent has a row of them. */
function* runsOf(
  config: Config,
  blocks: readonly Block[],
  stretchOf: (block: Block) => Stretch,
): Generator<PlannedRun> {
  const firstRuns = new Map<Block, number>();
  let id = 0;
  for (const block of blocks) {
    firstRuns.set(block, id);
    const repeats = repeatOf(block.grid, config);
    const { first, sizes } = stretchOf(block);
    const parentSizes = block.parent ? stretchOf(block.parent).sizes : sizes;
    let [input, parents] = [first, block.parent && firstRuns.get(block.parent)];
    for (const [declared, size] of sizes.entries()) {
      const parentSize = parentSizes[declared] ?? size;
      for (let at = 0; at < size; at++, input++) {
        const row = Math.floor(at / (size / parentSize)) * repeats;
        for (let repeat = 0; repeat < repeats; repeat++, id++) {
          yield {
            program: block.program,
            input,
            parent: parents === undefined ? null : parents + row + repeat,
            repeat,
          };
        }
      }
      if (parents !== undefined) parents += parentSize * repeats;
    }
  }
}
