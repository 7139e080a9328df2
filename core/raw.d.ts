/** `import text from './file?raw'` embeds a file's text in the bundle. */
declare module '*?raw' {
  const text: string;
  export default text;
}

/** `import text from './file?bundle'` embeds a program that Node can run by itself. */
declare module '*?bundle' {
  const text: string;
  export default text;
}
