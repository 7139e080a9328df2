/** What every page may send, beside the messages of its own union. */
export type PageLifecycle =
  | { readonly type: 'loaded' }
  /** An exception that nothing in the page caught, for the log. */
  | { readonly type: 'crashed'; readonly message: string };

/** Either direction's messages are a union told apart by `type`. */
export interface Tagged {
  readonly type: string;
}
