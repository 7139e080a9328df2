declare module 'ssh2/lib/protocol/constants.js' {
  /** The algorithms that the library found in this process's cryptography, best first. */
  const constants: {
    readonly DEFAULT_KEX: readonly import('ssh2').KexAlgorithm[];
    readonly DEFAULT_SERVER_HOST_KEY: readonly import('ssh2').ServerHostKeyAlgorithm[];
  };
  export default constants;
}
