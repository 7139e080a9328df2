/** What one of an input's arguments stands for. */
export type Argument =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'path'; readonly pattern: string }
  | { readonly kind: 'param'; readonly parameter: string }
  | { readonly kind: 'subparam'; readonly parameter: string; readonly sub: string };

export const PATH_PREFIX = 'path|';
export const PARAM_PREFIX = 'param|';
export const SUBPARAM_PREFIX = 'subparam|';

export function parseArgument(text: string): Argument {
  if (text.startsWith(PATH_PREFIX)) return { kind: 'path', pattern: text.slice(PATH_PREFIX.length) };
  if (text.startsWith(PARAM_PREFIX)) return { kind: 'param', parameter: text.slice(PARAM_PREFIX.length) };
  if (!text.startsWith(SUBPARAM_PREFIX)) return { kind: 'text', text };
  const [parameter = '', ...sub] = text.slice(SUBPARAM_PREFIX.length).split('.');
  return { kind: 'subparam', parameter, sub: sub.join('.') };
}
