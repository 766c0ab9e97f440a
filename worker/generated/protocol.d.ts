import * as $protobuf from "protobufjs/minimal.js";
import Long = require("long");

/**
 * Properties of an Input.
 * @deprecated Use Input.$Properties instead.
 */
export interface IInput extends Input.$Properties {
}

/** Represents an Input. */
export class Input {

    /**
     * Constructs a new Input.
     * @param [properties] Properties to set
     */
    constructor(properties?: Input.$Properties);

    /** Unknown fields preserved while decoding when enabled */
    $unknowns?: Uint8Array[];

    /** Input path. */
    path: string;

    /** Input digest. */
    digest: Uint8Array;

    /**
     * Encodes the specified Input message. Does not implicitly {@link Input.verify|verify} messages.
     * @param message Input message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encode(message: Input.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Encodes the specified Input message, length delimited. Does not implicitly {@link Input.verify|verify} messages.
     * @param message Input message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encodeDelimited(message: Input.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Decodes an Input message from the specified reader or buffer.
     * @param reader Reader or buffer to decode from
     * @param [length] Message length if known beforehand
     * @returns {Input & Input.$Shape} Input
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): Input & Input.$Shape;

    /**
     * Decodes an Input message from the specified reader or buffer, length delimited.
     * @param reader Reader or buffer to decode from
     * @returns {Input & Input.$Shape} Input
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decodeDelimited(reader: ($protobuf.Reader|Uint8Array)): Input & Input.$Shape;
}

export namespace Input {

    /** Properties of an Input. */
    interface $Properties {

        /** Input path */
        path?: (string|null);

        /** Input digest */
        digest?: (Uint8Array|null);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];
    }

    /** Shape of an Input. */
    type $Shape = Input.$Properties;
}

/**
 * Properties of a WorkRequest.
 * @deprecated Use WorkRequest.$Properties instead.
 */
export interface IWorkRequest extends WorkRequest.$Properties {
}

/** Represents a WorkRequest. */
export class WorkRequest {

    /**
     * Constructs a new WorkRequest.
     * @param [properties] Properties to set
     */
    constructor(properties?: WorkRequest.$Properties);

    /** Unknown fields preserved while decoding when enabled */
    $unknowns?: Uint8Array[];

    /** WorkRequest arguments. */
    arguments: string[];

    /** WorkRequest inputs. */
    inputs: Input.$Properties[];

    /** WorkRequest requestId. */
    requestId: number;

    /** WorkRequest cancel. */
    cancel: boolean;

    /** WorkRequest verbosity. */
    verbosity: number;

    /** WorkRequest sandboxDir. */
    sandboxDir: string;

    /**
     * Encodes the specified WorkRequest message. Does not implicitly {@link WorkRequest.verify|verify} messages.
     * @param message WorkRequest message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encode(message: WorkRequest.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Encodes the specified WorkRequest message, length delimited. Does not implicitly {@link WorkRequest.verify|verify} messages.
     * @param message WorkRequest message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encodeDelimited(message: WorkRequest.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Decodes a WorkRequest message from the specified reader or buffer.
     * @param reader Reader or buffer to decode from
     * @param [length] Message length if known beforehand
     * @returns {WorkRequest & WorkRequest.$Shape} WorkRequest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): WorkRequest & WorkRequest.$Shape;

    /**
     * Decodes a WorkRequest message from the specified reader or buffer, length delimited.
     * @param reader Reader or buffer to decode from
     * @returns {WorkRequest & WorkRequest.$Shape} WorkRequest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decodeDelimited(reader: ($protobuf.Reader|Uint8Array)): WorkRequest & WorkRequest.$Shape;
}

export namespace WorkRequest {

    /** Properties of a WorkRequest. */
    interface $Properties {

        /** WorkRequest arguments */
        "arguments"?: (string[]|null);

        /** WorkRequest inputs */
        inputs?: (Input.$Properties[]|null);

        /** WorkRequest requestId */
        requestId?: (number|null);

        /** WorkRequest cancel */
        cancel?: (boolean|null);

        /** WorkRequest verbosity */
        verbosity?: (number|null);

        /** WorkRequest sandboxDir */
        sandboxDir?: (string|null);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];
    }

    /** Shape of a WorkRequest. */
    type $Shape = WorkRequest.$Properties;
}

/**
 * Properties of a WorkResponse.
 * @deprecated Use WorkResponse.$Properties instead.
 */
export interface IWorkResponse extends WorkResponse.$Properties {
}

/** Represents a WorkResponse. */
export class WorkResponse {

    /**
     * Constructs a new WorkResponse.
     * @param [properties] Properties to set
     */
    constructor(properties?: WorkResponse.$Properties);

    /** Unknown fields preserved while decoding when enabled */
    $unknowns?: Uint8Array[];

    /** WorkResponse exitCode. */
    exitCode: number;

    /** WorkResponse output. */
    output: string;

    /** WorkResponse requestId. */
    requestId: number;

    /** WorkResponse wasCancelled. */
    wasCancelled: boolean;

    /**
     * Encodes the specified WorkResponse message. Does not implicitly {@link WorkResponse.verify|verify} messages.
     * @param message WorkResponse message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encode(message: WorkResponse.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Encodes the specified WorkResponse message, length delimited. Does not implicitly {@link WorkResponse.verify|verify} messages.
     * @param message WorkResponse message or plain object to encode
     * @param [writer] Writer to encode to
     * @returns Writer
     */
    static encodeDelimited(message: WorkResponse.$Properties, writer?: $protobuf.Writer): $protobuf.Writer;

    /**
     * Decodes a WorkResponse message from the specified reader or buffer.
     * @param reader Reader or buffer to decode from
     * @param [length] Message length if known beforehand
     * @returns {WorkResponse & WorkResponse.$Shape} WorkResponse
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decode(reader: ($protobuf.Reader|Uint8Array), length?: number): WorkResponse & WorkResponse.$Shape;

    /**
     * Decodes a WorkResponse message from the specified reader or buffer, length delimited.
     * @param reader Reader or buffer to decode from
     * @returns {WorkResponse & WorkResponse.$Shape} WorkResponse
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    static decodeDelimited(reader: ($protobuf.Reader|Uint8Array)): WorkResponse & WorkResponse.$Shape;
}

export namespace WorkResponse {

    /** Properties of a WorkResponse. */
    interface $Properties {

        /** WorkResponse exitCode */
        exitCode?: (number|null);

        /** WorkResponse output */
        output?: (string|null);

        /** WorkResponse requestId */
        requestId?: (number|null);

        /** WorkResponse wasCancelled */
        wasCancelled?: (boolean|null);

        /** Unknown fields preserved while decoding when enabled */
        $unknowns?: Uint8Array[];
    }

    /** Shape of a WorkResponse. */
    type $Shape = WorkResponse.$Properties;
}
