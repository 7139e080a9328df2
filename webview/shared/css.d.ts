/** A page's stylesheets are imported for their effect, and bundled beside its script. */
declare module '*.css';
