export { buildOnce as setup } from '../build';
