// What build.js puts into the bundles.

/** The worker's script. */
declare const WORKER: string;
/** The elements with which the live page reaches a worker and shows windows. */
declare const LIVE_HEAD: string;
declare const EXAMPLES: Record<string, string>;
