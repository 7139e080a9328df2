import { positionsIn } from '../../text/lines';
import { plural } from '../../text/plural';
import type { Problem } from '../../text/problem';
import { MAX_FILE_BYTES } from '../limits';
import { kindOf } from '../paths';
import { problem } from '../rules';
import { nodeAt, stringOf } from '../toml/tree';
import { quoted, type Subject } from './subject';

export interface CheckedSchema {
  readonly text: string;
  readonly problems: readonly Problem[];
}

/** An empty schema is what a script leaves when it fails; its inputs must not be dropped in silence. */
export function checkSchemaIsFilled({ document }: Subject): Problem[] {
  if (document.root.children?.size) return [];
  const message = 'The file has no [[input]] table. If there are to be none, write "input = []".';
  return [problem('missing-key', document.root.span, message)];
}

/** The schema's errors show in its own file; the config gets one that leads there. */
export function summariseSchema(
  { document, config }: Subject,
  path: string,
  schema: CheckedSchema | undefined,
): Problem[] {
  const { span } = nodeAt(document.root, 'input_schema') ?? document.root;
  if (!schema) {
    const message = `The input schema cannot be read. It must be a text file of at most ${MAX_FILE_BYTES / 2 ** 20} MiB.`;
    return kindOf(path) === 'file' ? [problem('input-schema', span, message)] : [];
  }
  const errors = schema.problems.filter(({ severity }) => severity === 'error');
  const [first] = errors;
  if (!first) {
    const message = 'There is no input, here or in the input schema, so nothing would run.';
    return config.inputs.length === 0 ? [problem('missing-key', span, message)] : [];
  }
  const line = positionsIn(schema.text)(first.span.start).line + 1;
  const name = quoted(stringOf(nodeAt(document.root, 'input_schema')) ?? path);
  const message = `${name} has ${plural(errors.length, 'error')}. On its line ${line}: ${first.message}`;
  const related = errors
    .slice(0, 10)
    .map((error) => ({ file: path, span: error.span, message: error.message }));
  return [problem('input-schema', span, message, { related })];
}
