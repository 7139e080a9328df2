// The build copies these files into dist/, and the import is the copy's URL relative to the importing chunk.
declare module '*.wasm' {
  const url: string;
  export default url;
}

declare module '*.ttf' {
  const url: string;
  export default url;
}
