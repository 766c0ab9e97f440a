// The two ways in which a link ends without a program.

/** A fault in the inputs, which the SDK's linker would refuse too. The message is for the user. */
export class LinkError extends Error {}

/** The inputs may be fine, but only the SDK's linker can link them. The message says why. */
export class Unsupported extends Error {}
