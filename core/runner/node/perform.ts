import { createHash } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { codeOf, messageOf } from '../../errors';
import { HAS_PROCESS_GROUPS } from '../../hosts/processes';
import { startProgram } from '../../hosts/start-program';
import type { BatchProgram } from '../protocol';
import { writeTable } from './after';
import type { Batch, Run } from './batch';
import { appear, pathOf } from './project';
import { hasSucceeded, publish, readResult, resultText, stateOf, type Result } from './results';
import { environmentOf, SetupError, withVariables } from './setup';
import { isTerminated, supervise } from './supervise';

const MOST_CHANGES_NAMED = 5;

type Variables = Readonly<Record<string, string>>;

/** Does a run and records it, unless it is not to start. */
export async function perform(batch: Batch, run: Run, variables: Variables): Promise<void> {
  const { header } = batch;
  const { id, program, workPlace } = run;
  if (run.parentPlace !== null && stateOf(readResult(header, run.parentPlace)) !== 'succeeded') return;
  if (program.after.length > 0 && !(await writeTable(batch, run))) return;
  const inherited = await environmentOf(batch, program);
  const own = join(header.output, run.place);
  if (!batch.isWanted(id) || fs.existsSync(join(own, 'stdout'))) return;
  fs.mkdirSync(own, { recursive: true });
  // Not for appending: on Windows, many programs cannot write to such a handle.
  const outputs = [fs.openSync(join(own, 'stdout'), 'wx'), fs.openSync(join(own, 'stderr'), 'w')] as const;
  batch.log([id]);
  const shared = workPlace === null ? '' : readResult(header, workPlace);
  const changed = changedFiles(program);

  let result: Result;
  try {
    if (inherited instanceof SetupError) throw inherited;
    const marks = { TRELLIS_RUN: `${header.tag}/${id}`, TRELLIS_REPEAT: String(run.repeat) };
    const env = withVariables(inherited, { ...variables, ...run.extras.env, ...marks });
    result = await attemptUntilDone(batch, run, env, outputs);
  } catch (error) {
    result = refusal(error, run, outputs[1]);
  }
  outputs.forEach((stream) => fs.closeSync(stream));
  if (workPlace !== null && shared !== '' && shared !== readResult(header, workPlace))
    publish(header, workPlace, shared);
  if (isTerminated() && !result.notes.stopped) return;

  if (changed.length > 0) result = { ...result, notes: { ...result.notes, changed } };
  if (!hasSucceeded(result) && result.notes.stopped !== 'cancelled') batch.countFailure(id);
  publish(header, run.place, resultText(result));
  batch.log([id, result.exitCode, result.notes, [result.wall]]);
}

async function attemptUntilDone(
  batch: Batch,
  run: Run,
  env: NodeJS.ProcessEnv,
  outputs: readonly number[],
): Promise<Result> {
  const {
    program,
    words: [file = '', ...args],
  } = run;
  const cwd =
    program.workdir === null
      ? join(batch.header.output, run.workPlace ?? run.place)
      : pathOf(program, program.workdir);
  const clear = program.workdir === null ? appear(program, cwd) : undefined;
  try {
    for (let restarts = 0, wall = 0; ; restarts++) {
      const stdin = run.stdin === null ? ('ignore' as const) : fs.openSync(run.stdin, 'r');
      const options = {
        cwd,
        env: { ...env, PWD: cwd },
        stdio: [stdin, ...outputs],
        detached: HAS_PROCESS_GROUPS,
      };
      const result = await (async () =>
        supervise(batch, run, startProgram([file, ...args], options)))().finally(() => {
        if (stdin !== 'ignore') fs.closeSync(stdin);
      });
      wall += result.wall;
      const goesOn =
        result.warned && !hasSucceeded(result) && result.notes.stopped !== 'cancelled' && !isTerminated();
      if (goesOn && restarts < (program.checkpoint?.restarts ?? 0)) continue;
      const notes = {
        ...result.notes,
        ...(goesOn && { stopped: 'timeout' as const }),
        ...(restarts > 0 && { restarts }),
      };
      return { exitCode: result.exitCode, wall, notes };
    }
  } finally {
    clear?.();
  }
}

function refusal(error: unknown, { words: [file = ''] }: Run, stderr: number): Result {
  const isMissing = codeOf(error) === 'ENOENT';
  const cause =
    messageOf(error) === `spawn ${file} ENOENT` && !file.includes('/')
      ? `${file} is not on the PATH. Install it, or put it on the PATH with \`setup\``
      : messageOf(error);
  const why = error instanceof SetupError ? error.message : `Cannot start the program: ${cause}.`;
  fs.writeSync(stderr, `${error instanceof SetupError ? error.output : ''}${why}\n`);
  return {
    exitCode: error instanceof SetupError ? 1 : isMissing ? 127 : 126,
    wall: 0,
    notes: { error: why },
  };
}

function changedFiles({ files }: BatchProgram): string[] {
  const changed = files.filter(({ path, size, modifiedMs, sha256 }) => {
    const found = fs.statSync(path, { throwIfNoEntry: false });
    if (found?.size !== size) return true;
    if (Math.abs(found.mtimeMs - modifiedMs) < 1) return false;
    return (
      sha256.length !== 64 || createHash('sha256').update(fs.readFileSync(path)).digest('hex') !== sha256
    );
  });
  return changed.slice(0, MOST_CHANGES_NAMED).map(({ path }) => path);
}
