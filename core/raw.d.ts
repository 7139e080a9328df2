/** `import text from './file?raw'` embeds a file's text in the bundle. */
declare module '*?raw' {
  const text: string;
  export default text;
}
