// Completion, hover and hints on #SBATCH lines. Everywhere else, the shell's own tools are left to speak.
import { formatSpan } from '../../core/slurm/time';
import { isAtLeast } from '../../core/slurm/releases';
import type { Span } from '../../core/text/problem';
import { itemsOf } from '../cluster/request';
import {
  completeTopic,
  describeTopic,
  itemAt,
  TOPICS,
  type Surroundings,
  type Topic,
} from '../cluster/values';
import type { Completion, Document, Hover, InlayHint } from '../language';
import type { Workspace } from '../workspace';
import { valueOf, type Component, type Use } from './arguments';
import { parseTime } from './check-values';
import { OPTIONS, type SbatchOption } from './options';
import { parse } from './parse';

export function complete(document: Document, offset: number, workspace: Workspace): Completion[] {
  const { text } = document;
  const { script, components } = parse(document);
  const directive = script.directives.find(({ mark, line }) => offset > mark.end && offset <= line.end);
  if (!directive || directive.ignored) return [];
  const word = directive.words.find(({ span }) => touches(span, offset));
  if (!word && text.slice(directive.words.at(-1)?.span.end ?? directive.mark.end, offset).includes('#'))
    return [];
  const uses = components.flatMap(({ uses }) => uses);
  const before = uses.findLast(({ span }) => span.end < offset && span.start > directive.mark.start);
  const isOpen = !word && before?.option?.takes === 'value' && !before.value;
  const span = isOpen ? { start: offset, end: offset } : before?.value?.span;
  if (before?.option && span && touches(span, offset)) {
    return completeValue(
      before.option,
      itemAt(text, span, offset),
      surroundingsOf(components, before, workspace),
    );
  }
  const typed = word ? text.slice(word.span.start, word.span.end) : '';
  const [name = ''] = typed.split('=', 1);
  const start = word?.span.start ?? offset;
  const release = workspace.settings.slurmVersion;
  const offered = OPTIONS.filter(
    ({ since = release, until = release }) => isAtLeast(release, since) && isAtLeast(until, release),
  );
  return offered.map((option) => ({
    label: `--${option.name}`,
    kind: 'key',
    span: { start, end: start + name.length },
    detail: synopsisOf(option),
    documentation: option.doc,
    ...(option.takes === 'value' &&
      name === typed && {
        snippet: `--${option.name}=`,
        retrigger: Boolean(option.choices ?? topicOf(option)),
      }),
  }));
}

export function hover(document: Document, offset: number, workspace: Workspace): Hover | undefined {
  const { components } = parse(document);
  const wholeOf = ({ span, value }: Use) => ({ start: span.start, end: (value?.span ?? span).end });
  const use = components.flatMap(({ uses }) => uses).find((candidate) => touches(wholeOf(candidate), offset));
  if (!use?.option) return undefined;
  const { option, value } = use;
  const topic = topicOf(option);
  const surroundings = surroundingsOf(components, use, workspace);
  const items = value ? itemsOf(value) : [];
  const item = items.find(({ span }) => touches(span, offset)) ?? items[0];
  const live = topic && surroundings && describeTopic(topic, item?.value ?? '', surroundings);
  const parts = [`\`${synopsisOf(option)}\`\n\n${option.doc}`, ...(live ? [live] : [])];
  return { span: wholeOf(use), markdown: parts.join('\n\n---\n\n') };
}

/** `--time=1:30` is a minute and a half, and `1-12` a day and a half: both are often misread. */
export function inlayHints(document: Document): InlayHint[] {
  return parse(document)
    .components.flatMap(({ uses }) => uses)
    .flatMap(({ option, value }) => {
      const isUnclear = option?.kind === 'time' && value && !/:.*:/.test(value.value);
      const seconds = isUnclear ? parseTime(value.value) : undefined;
      if (!value || seconds === undefined) return [];
      return [{ offset: value.span.end, label: seconds === Infinity ? 'no limit' : formatSpan(seconds) }];
    });
}

function completeValue(
  option: SbatchOption,
  span: Span,
  surroundings: Surroundings | undefined,
): Completion[] {
  const topic = topicOf(option);
  if (topic) return surroundings ? completeTopic(topic, span, surroundings) : [];
  return (option.choices ?? []).map((label) => ({ label, kind: 'value', span }));
}

function surroundingsOf(
  components: readonly Component[],
  use: Use,
  { settings }: Workspace,
): Surroundings | undefined {
  const component = components.find(({ uses }) => uses.includes(use));
  const partitions = (component && valueOf(component, 'partition'))?.value.split(',') ?? [];
  return settings.cluster && { cluster: settings.cluster, partitions };
}

function topicOf({ kind }: SbatchOption): Topic | undefined {
  return TOPICS.find((topic) => topic === kind);
}

function synopsisOf({ name, letter, takes, placeholder }: SbatchOption): string {
  const value = { nothing: '', value: `=${placeholder}`, optional: `[=${placeholder}]` }[takes];
  return `${letter ? `-${letter}, ` : ''}--${name}${value}`;
}

function touches({ start, end }: Span, offset: number): boolean {
  return start <= offset && offset <= end;
}
