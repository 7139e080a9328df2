// Preload with `node -r`. Takes from Node's cryptography what Electron's BoringSSL lacks, or makes slow.
const crypto = require('node:crypto');
const process = require('node:process');

const { getCiphers, createDiffieHellmanGroup, sign } = crypto;
crypto.getCiphers = () => getCiphers().filter((name) => !/chacha|cast|^bf/.test(name));
crypto.createDiffieHellmanGroup = (name) => {
  if (name !== 'modp14') throw new Error('Unknown DH group');
  return createDiffieHellmanGroup(name);
};
crypto.createDiffieHellman = () => {
  throw new Error('Testing the prime would have stalled the editor');
};
if (process.env.NO_ED25519) {
  crypto.sign = (algorithm, ...rest) => {
    if (algorithm === null) throw new Error('Unsupported key');
    return sign(algorithm, ...rest);
  };
}
