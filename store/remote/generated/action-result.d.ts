import * as $protobuf from "protobufjs/minimal.js";
import Long = require("long");

/**
 * Properties of a Digest.
 * @deprecated Use Digest.$Properties instead.
 */
export interface IDigest extends Digest.$Properties {
}

/** Represents a Digest. */
export class Digest {

    /**
     * Constructs a new Digest.
     * @param [properties] Properties to set
     */
    constructor(properties?: Digest.$Properties);

    /** Unknown fields preserved while decoding when enabled */
    $unknowns?: Uint8Array[];

    /** Digest hash. */
    hash: string;

    /** Digest sizeBytes. */
    sizeBytes: (number|Long);

    /**
     * Encodes the specified Digest message. Does not implicitly {@link Digest.verify|verify} messages.
     * @param message Digest message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encode(message: Digest.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Encodes the specified Digest message, length delimited. Does not implicitly {@link Digest.verify|verify} messages.
     * @param message Digest message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encodeDelimited(message: Digest.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Decodes a Digest message from the specified reader or buffer.
     * @param reader Reader or buffer to decode from
     * @param [length] Message length if known beforehand
     * @returns {Digest & Digest.$Shape} Digest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): Digest & Digest.$Shape;

    /**
     * Decodes a Digest message from the specified reader or buffer, length delimited.
     * @param reader Reader or buffer to decode from
     * @returns {Digest & Digest.$Shape} Digest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decodeDelimited(reader: ($protobuf.Reader|Uint8Array)): Digest & Digest.$Shape;
}

export namespace Digest {

    /** Properties of a Digest. */
    interface $Properties {

        /** Digest hash */
        hash?: (string|null);

        /** Digest sizeBytes */
        sizeBytes?: (number|Long|null);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];
    }

    /** Shape of a Digest. */
    type $Shape = Digest.$Properties;
}

/**
 * Properties of an OutputFile.
 * @deprecated Use OutputFile.$Properties instead.
 */
export interface IOutputFile extends OutputFile.$Properties {
}

/** Represents an OutputFile. */
export class OutputFile {

    /**
     * Constructs a new OutputFile.
     * @param [properties] Properties to set
     */
    constructor(properties?: OutputFile.$Properties);

    /** Unknown fields preserved while decoding when enabled */
    $unknowns?: Uint8Array[];

    /** OutputFile path. */
    path: string;

    /** OutputFile digest. */
    digest?: (Digest.$Properties|null);

    /**
     * Encodes the specified OutputFile message. Does not implicitly {@link OutputFile.verify|verify} messages.
     * @param message OutputFile message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encode(message: OutputFile.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Encodes the specified OutputFile message, length delimited. Does not implicitly {@link OutputFile.verify|verify} messages.
     * @param message OutputFile message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encodeDelimited(message: OutputFile.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Decodes an OutputFile message from the specified reader or buffer.
     * @param reader Reader or buffer to decode from
     * @param [length] Message length if known beforehand
     * @returns {OutputFile & OutputFile.$Shape} OutputFile
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): OutputFile & OutputFile.$Shape;

    /**
     * Decodes an OutputFile message from the specified reader or buffer, length delimited.
     * @param reader Reader or buffer to decode from
     * @returns {OutputFile & OutputFile.$Shape} OutputFile
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decodeDelimited(reader: ($protobuf.Reader|Uint8Array)): OutputFile & OutputFile.$Shape;
}

export namespace OutputFile {

    /** Properties of an OutputFile. */
    interface $Properties {

        /** OutputFile path */
        path?: (string|null);

        /** OutputFile digest */
        digest?: (Digest.$Properties|null);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];
    }

    /** Shape of an OutputFile. */
    type $Shape = OutputFile.$Properties;
}

/**
 * Properties of an ActionResult.
 * @deprecated Use ActionResult.$Properties instead.
 */
export interface IActionResult extends ActionResult.$Properties {
}

/** Represents an ActionResult. */
export class ActionResult {

    /**
     * Constructs a new ActionResult.
     * @param [properties] Properties to set
     */
    constructor(properties?: ActionResult.$Properties);

    /** Unknown fields preserved while decoding when enabled */
    $unknowns?: Uint8Array[];

    /** ActionResult outputFiles. */
    outputFiles: OutputFile.$Properties[];

    /** ActionResult exitCode. */
    exitCode: number;

    /**
     * Encodes the specified ActionResult message. Does not implicitly {@link ActionResult.verify|verify} messages.
     * @param message ActionResult message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encode(message: ActionResult.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Encodes the specified ActionResult message, length delimited. Does not implicitly {@link ActionResult.verify|verify} messages.
     * @param message ActionResult message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encodeDelimited(message: ActionResult.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Decodes an ActionResult message from the specified reader or buffer.
     * @param reader Reader or buffer to decode from
     * @param [length] Message length if known beforehand
     * @returns {ActionResult & ActionResult.$Shape} ActionResult
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): ActionResult & ActionResult.$Shape;

    /**
     * Decodes an ActionResult message from the specified reader or buffer, length delimited.
     * @param reader Reader or buffer to decode from
     * @returns {ActionResult & ActionResult.$Shape} ActionResult
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decodeDelimited(reader: ($protobuf.Reader|Uint8Array)): ActionResult & ActionResult.$Shape;
}

export namespace ActionResult {

    /** Properties of an ActionResult. */
    interface $Properties {

        /** ActionResult outputFiles */
        outputFiles?: (OutputFile.$Properties[]|null);

        /** ActionResult exitCode */
        exitCode?: (number|null);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];
    }

    /** Shape of an ActionResult. */
    type $Shape = ActionResult.$Properties;
}
