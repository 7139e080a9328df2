/** A file to fetch, and its resolved path. Plans hold these, so it stands apart from all that needs Node. */
export interface Download {
  readonly url: string;
  readonly path: string;
  readonly executable: boolean;
}
