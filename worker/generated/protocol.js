/*Generated from protocol.proto by npm run generate. Do not edit.*/
import $protobuf from "protobufjs/minimal.js";

// Common aliases
const $Reader = $protobuf.Reader, $Writer = $protobuf.Writer, $util = $protobuf.util;
const $Object = $util.global.Object, $undefined = $util.global.undefined, $Error = $util.global.Error, $RangeError = $util.global.RangeError;

// Exported root namespace
const $root = $protobuf.roots["default"] || ($protobuf.roots["default"] = {});

export const Input = $root.Input = (() => {

    /**
     * Properties of an Input.
     * @typedef {Object} Input.$Properties
     * @property {string|null} [path] Input path
     * @property {Uint8Array|null} [digest] Input digest
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */

    /**
     * Properties of an Input.
     * @exports IInput
     * @interface IInput
     * @augments Input.$Properties
     * @deprecated Use Input.$Properties instead.
     */

    /**
     * Shape of an Input.
     * @typedef {Input.$Properties} Input.$Shape
     */

    /**
     * Constructs a new Input.
     * @exports Input
     * @classdesc Represents an Input.
     * @constructor
     * @param {Input.$Properties=} [properties] Properties to set
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */
    const Input = function (properties) {
        if (properties)
            for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                if (properties[keys[i]] != null && keys[i] !== "__proto__")
                    this[keys[i]] = properties[keys[i]];
    };

    /**
     * Input path.
     * @member {string} path
     * @memberof Input
     * @instance
     */
    Input.prototype.path = "";

    /**
     * Input digest.
     * @member {Uint8Array} digest
     * @memberof Input
     * @instance
     */
    Input.prototype.digest = $util.newBuffer([]);

    /**
     * Encodes the specified Input message. Does not implicitly {@link Input.verify|verify} messages.
     * @function encode
     * @memberof Input
     * @static
     * @param {Input.$Properties} message Input message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    Input.encode = function (message, writer, _depth) {
        if (!writer)
            writer = $Writer.create();
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $util.recursionLimit)
            throw $Error("max depth exceeded");
        if (message.path != null && $Object.hasOwnProperty.call(message, "path") && message.path !== "")
            writer.uint32(/* id 1, wireType 2 =*/10).string(message.path);
        if (message.digest != null && $Object.hasOwnProperty.call(message, "digest") && message.digest.length)
            writer.uint32(/* id 2, wireType 2 =*/18).bytes(message.digest);
        if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
            for (let i = 0; i < message.$unknowns.length; ++i)
                writer.raw(message.$unknowns[i]);
        return writer;
    };

    /**
     * Encodes the specified Input message, length delimited. Does not implicitly {@link Input.verify|verify} messages.
     * @function encodeDelimited
     * @memberof Input
     * @static
     * @param {Input.$Properties} message Input message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    Input.encodeDelimited = function(message, writer) {
        return this.encode(message, (writer || $Writer.create()).fork()).ldelim();
    };

    /**
     * Decodes an Input message from the specified reader or buffer.
     * @function decode
     * @memberof Input
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @param {number} [length] Message length if known beforehand
     * @returns {Input & Input.$Shape} Input
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    Input.decode = function (reader, length, _end, _depth, _target) {
        if (!(reader instanceof $Reader))
            reader = $Reader.create(reader);
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $Reader.recursionLimit)
            throw $Error("max depth exceeded");
        let end, message, value;
        if (length === $undefined)
            end = reader.len;
        else {
            end = reader.pos + length;
            if (end > reader.len)
                throw $RangeError("index out of range");
            length = reader.len;
            reader.len = end;
        }
        message = _target || new $root.Input();
        while (reader.pos < end) {
            let start = reader.pos;
            let tag = reader.tag();
            if (tag === _end) {
                _end = $undefined;
                break;
            }
            let wireType = tag & 7;
            switch (tag >>>= 3) {
            case 1: {
                    if (wireType !== 2)
                        break;
                    if ((value = reader.stringVerify()).length)
                        message.path = value;
                    else
                        delete message.path;
                    continue;
                }
            case 2: {
                    if (wireType !== 2)
                        break;
                    if ((value = reader.bytes()).length)
                        message.digest = value;
                    else
                        delete message.digest;
                    continue;
                }
            }
            reader.skipType(wireType, _depth, tag);
            if (!reader.discardUnknown) {
                $util.makeProp(message, "$unknowns", false);
                (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
            }
        }
        if (length !== $undefined) {
            if (reader.pos !== end)
                throw $RangeError("index out of range");
            reader.len = length;
        }
        if (_end !== $undefined)
            throw $Error("missing end group");
        return message;
    };

    /**
     * Decodes an Input message from the specified reader or buffer, length delimited.
     * @function decodeDelimited
     * @memberof Input
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @returns {Input & Input.$Shape} Input
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    Input.decodeDelimited = function(reader) {
        if (!(reader instanceof $Reader))
            reader = new $Reader(reader);
        return this.decode(reader, reader.size());
    };

    return Input;
})();

export const WorkRequest = $root.WorkRequest = (() => {

    /**
     * Properties of a WorkRequest.
     * @typedef {Object} WorkRequest.$Properties
     * @property {Array.<string>|null} ["arguments"] WorkRequest arguments
     * @property {Array.<Input.$Properties>|null} [inputs] WorkRequest inputs
     * @property {number|null} [requestId] WorkRequest requestId
     * @property {boolean|null} [cancel] WorkRequest cancel
     * @property {number|null} [verbosity] WorkRequest verbosity
     * @property {string|null} [sandboxDir] WorkRequest sandboxDir
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */

    /**
     * Properties of a WorkRequest.
     * @exports IWorkRequest
     * @interface IWorkRequest
     * @augments WorkRequest.$Properties
     * @deprecated Use WorkRequest.$Properties instead.
     */

    /**
     * Shape of a WorkRequest.
     * @typedef {WorkRequest.$Properties} WorkRequest.$Shape
     */

    /**
     * Constructs a new WorkRequest.
     * @exports WorkRequest
     * @classdesc Represents a WorkRequest.
     * @constructor
     * @param {WorkRequest.$Properties=} [properties] Properties to set
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */
    const WorkRequest = function (properties) {
        this["arguments"] = [];
        this.inputs = [];
        if (properties)
            for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                if (properties[keys[i]] != null && keys[i] !== "__proto__")
                    this[keys[i]] = properties[keys[i]];
    };

    /**
     * WorkRequest arguments.
     * @member {Array.<string>} arguments
     * @memberof WorkRequest
     * @instance
     */
    WorkRequest.prototype["arguments"] = $util.emptyArray;

    /**
     * WorkRequest inputs.
     * @member {Array.<Input.$Properties>} inputs
     * @memberof WorkRequest
     * @instance
     */
    WorkRequest.prototype.inputs = $util.emptyArray;

    /**
     * WorkRequest requestId.
     * @member {number} requestId
     * @memberof WorkRequest
     * @instance
     */
    WorkRequest.prototype.requestId = 0;

    /**
     * WorkRequest cancel.
     * @member {boolean} cancel
     * @memberof WorkRequest
     * @instance
     */
    WorkRequest.prototype.cancel = false;

    /**
     * WorkRequest verbosity.
     * @member {number} verbosity
     * @memberof WorkRequest
     * @instance
     */
    WorkRequest.prototype.verbosity = 0;

    /**
     * WorkRequest sandboxDir.
     * @member {string} sandboxDir
     * @memberof WorkRequest
     * @instance
     */
    WorkRequest.prototype.sandboxDir = "";

    /**
     * Encodes the specified WorkRequest message. Does not implicitly {@link WorkRequest.verify|verify} messages.
     * @function encode
     * @memberof WorkRequest
     * @static
     * @param {WorkRequest.$Properties} message WorkRequest message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    WorkRequest.encode = function (message, writer, _depth) {
        if (!writer)
            writer = $Writer.create();
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $util.recursionLimit)
            throw $Error("max depth exceeded");
        if (message["arguments"] != null && message["arguments"].length)
            for (let i = 0; i < message["arguments"].length; ++i)
                writer.uint32(/* id 1, wireType 2 =*/10).string(message["arguments"][i]);
        if (message.inputs != null && message.inputs.length)
            for (let i = 0; i < message.inputs.length; ++i)
                $root.Input.encode(message.inputs[i], writer.uint32(/* id 2, wireType 2 =*/18).fork(), _depth + 1).ldelim();
        if (message.requestId != null && $Object.hasOwnProperty.call(message, "requestId") && message.requestId !== 0)
            writer.uint32(/* id 3, wireType 0 =*/24).int32(message.requestId);
        if (message.cancel != null && $Object.hasOwnProperty.call(message, "cancel") && message.cancel !== false)
            writer.uint32(/* id 4, wireType 0 =*/32).bool(message.cancel);
        if (message.verbosity != null && $Object.hasOwnProperty.call(message, "verbosity") && message.verbosity !== 0)
            writer.uint32(/* id 5, wireType 0 =*/40).int32(message.verbosity);
        if (message.sandboxDir != null && $Object.hasOwnProperty.call(message, "sandboxDir") && message.sandboxDir !== "")
            writer.uint32(/* id 6, wireType 2 =*/50).string(message.sandboxDir);
        if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
            for (let i = 0; i < message.$unknowns.length; ++i)
                writer.raw(message.$unknowns[i]);
        return writer;
    };

    /**
     * Encodes the specified WorkRequest message, length delimited. Does not implicitly {@link WorkRequest.verify|verify} messages.
     * @function encodeDelimited
     * @memberof WorkRequest
     * @static
     * @param {WorkRequest.$Properties} message WorkRequest message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    WorkRequest.encodeDelimited = function(message, writer) {
        return this.encode(message, (writer || $Writer.create()).fork()).ldelim();
    };

    /**
     * Decodes a WorkRequest message from the specified reader or buffer.
     * @function decode
     * @memberof WorkRequest
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @param {number} [length] Message length if known beforehand
     * @returns {WorkRequest & WorkRequest.$Shape} WorkRequest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    WorkRequest.decode = function (reader, length, _end, _depth, _target) {
        if (!(reader instanceof $Reader))
            reader = $Reader.create(reader);
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $Reader.recursionLimit)
            throw $Error("max depth exceeded");
        let end, message, value;
        if (length === $undefined)
            end = reader.len;
        else {
            end = reader.pos + length;
            if (end > reader.len)
                throw $RangeError("index out of range");
            length = reader.len;
            reader.len = end;
        }
        message = _target || new $root.WorkRequest();
        while (reader.pos < end) {
            let start = reader.pos;
            let tag = reader.tag();
            if (tag === _end) {
                _end = $undefined;
                break;
            }
            let wireType = tag & 7;
            switch (tag >>>= 3) {
            case 1: {
                    if (wireType !== 2)
                        break;
                    if (!(message["arguments"] && message["arguments"].length))
                        message["arguments"] = [];
                    message["arguments"].push(reader.stringVerify());
                    continue;
                }
            case 2: {
                    if (wireType !== 2)
                        break;
                    if (!(message.inputs && message.inputs.length))
                        message.inputs = [];
                    message.inputs.push($root.Input.decode(reader, reader.size(), $undefined, _depth + 1));
                    continue;
                }
            case 3: {
                    if (wireType !== 0)
                        break;
                    if (value = reader.int32())
                        message.requestId = value;
                    else
                        delete message.requestId;
                    continue;
                }
            case 4: {
                    if (wireType !== 0)
                        break;
                    if (value = reader.bool())
                        message.cancel = value;
                    else
                        delete message.cancel;
                    continue;
                }
            case 5: {
                    if (wireType !== 0)
                        break;
                    if (value = reader.int32())
                        message.verbosity = value;
                    else
                        delete message.verbosity;
                    continue;
                }
            case 6: {
                    if (wireType !== 2)
                        break;
                    if ((value = reader.stringVerify()).length)
                        message.sandboxDir = value;
                    else
                        delete message.sandboxDir;
                    continue;
                }
            }
            reader.skipType(wireType, _depth, tag);
            if (!reader.discardUnknown) {
                $util.makeProp(message, "$unknowns", false);
                (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
            }
        }
        if (length !== $undefined) {
            if (reader.pos !== end)
                throw $RangeError("index out of range");
            reader.len = length;
        }
        if (_end !== $undefined)
            throw $Error("missing end group");
        return message;
    };

    /**
     * Decodes a WorkRequest message from the specified reader or buffer, length delimited.
     * @function decodeDelimited
     * @memberof WorkRequest
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @returns {WorkRequest & WorkRequest.$Shape} WorkRequest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    WorkRequest.decodeDelimited = function(reader) {
        if (!(reader instanceof $Reader))
            reader = new $Reader(reader);
        return this.decode(reader, reader.size());
    };

    return WorkRequest;
})();

export const WorkResponse = $root.WorkResponse = (() => {

    /**
     * Properties of a WorkResponse.
     * @typedef {Object} WorkResponse.$Properties
     * @property {number|null} [exitCode] WorkResponse exitCode
     * @property {string|null} [output] WorkResponse output
     * @property {number|null} [requestId] WorkResponse requestId
     * @property {boolean|null} [wasCancelled] WorkResponse wasCancelled
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */

    /**
     * Properties of a WorkResponse.
     * @exports IWorkResponse
     * @interface IWorkResponse
     * @augments WorkResponse.$Properties
     * @deprecated Use WorkResponse.$Properties instead.
     */

    /**
     * Shape of a WorkResponse.
     * @typedef {WorkResponse.$Properties} WorkResponse.$Shape
     */

    /**
     * Constructs a new WorkResponse.
     * @exports WorkResponse
     * @classdesc Represents a WorkResponse.
     * @constructor
     * @param {WorkResponse.$Properties=} [properties] Properties to set
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */
    const WorkResponse = function (properties) {
        if (properties)
            for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                if (properties[keys[i]] != null && keys[i] !== "__proto__")
                    this[keys[i]] = properties[keys[i]];
    };

    /**
     * WorkResponse exitCode.
     * @member {number} exitCode
     * @memberof WorkResponse
     * @instance
     */
    WorkResponse.prototype.exitCode = 0;

    /**
     * WorkResponse output.
     * @member {string} output
     * @memberof WorkResponse
     * @instance
     */
    WorkResponse.prototype.output = "";

    /**
     * WorkResponse requestId.
     * @member {number} requestId
     * @memberof WorkResponse
     * @instance
     */
    WorkResponse.prototype.requestId = 0;

    /**
     * WorkResponse wasCancelled.
     * @member {boolean} wasCancelled
     * @memberof WorkResponse
     * @instance
     */
    WorkResponse.prototype.wasCancelled = false;

    /**
     * Encodes the specified WorkResponse message. Does not implicitly {@link WorkResponse.verify|verify} messages.
     * @function encode
     * @memberof WorkResponse
     * @static
     * @param {WorkResponse.$Properties} message WorkResponse message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    WorkResponse.encode = function (message, writer, _depth) {
        if (!writer)
            writer = $Writer.create();
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $util.recursionLimit)
            throw $Error("max depth exceeded");
        if (message.exitCode != null && $Object.hasOwnProperty.call(message, "exitCode") && message.exitCode !== 0)
            writer.uint32(/* id 1, wireType 0 =*/8).int32(message.exitCode);
        if (message.output != null && $Object.hasOwnProperty.call(message, "output") && message.output !== "")
            writer.uint32(/* id 2, wireType 2 =*/18).string(message.output);
        if (message.requestId != null && $Object.hasOwnProperty.call(message, "requestId") && message.requestId !== 0)
            writer.uint32(/* id 3, wireType 0 =*/24).int32(message.requestId);
        if (message.wasCancelled != null && $Object.hasOwnProperty.call(message, "wasCancelled") && message.wasCancelled !== false)
            writer.uint32(/* id 4, wireType 0 =*/32).bool(message.wasCancelled);
        if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
            for (let i = 0; i < message.$unknowns.length; ++i)
                writer.raw(message.$unknowns[i]);
        return writer;
    };

    /**
     * Encodes the specified WorkResponse message, length delimited. Does not implicitly {@link WorkResponse.verify|verify} messages.
     * @function encodeDelimited
     * @memberof WorkResponse
     * @static
     * @param {WorkResponse.$Properties} message WorkResponse message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    WorkResponse.encodeDelimited = function(message, writer) {
        return this.encode(message, (writer || $Writer.create()).fork()).ldelim();
    };

    /**
     * Decodes a WorkResponse message from the specified reader or buffer.
     * @function decode
     * @memberof WorkResponse
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @param {number} [length] Message length if known beforehand
     * @returns {WorkResponse & WorkResponse.$Shape} WorkResponse
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    WorkResponse.decode = function (reader, length, _end, _depth, _target) {
        if (!(reader instanceof $Reader))
            reader = $Reader.create(reader);
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $Reader.recursionLimit)
            throw $Error("max depth exceeded");
        let end, message, value;
        if (length === $undefined)
            end = reader.len;
        else {
            end = reader.pos + length;
            if (end > reader.len)
                throw $RangeError("index out of range");
            length = reader.len;
            reader.len = end;
        }
        message = _target || new $root.WorkResponse();
        while (reader.pos < end) {
            let start = reader.pos;
            let tag = reader.tag();
            if (tag === _end) {
                _end = $undefined;
                break;
            }
            let wireType = tag & 7;
            switch (tag >>>= 3) {
            case 1: {
                    if (wireType !== 0)
                        break;
                    if (value = reader.int32())
                        message.exitCode = value;
                    else
                        delete message.exitCode;
                    continue;
                }
            case 2: {
                    if (wireType !== 2)
                        break;
                    if ((value = reader.stringVerify()).length)
                        message.output = value;
                    else
                        delete message.output;
                    continue;
                }
            case 3: {
                    if (wireType !== 0)
                        break;
                    if (value = reader.int32())
                        message.requestId = value;
                    else
                        delete message.requestId;
                    continue;
                }
            case 4: {
                    if (wireType !== 0)
                        break;
                    if (value = reader.bool())
                        message.wasCancelled = value;
                    else
                        delete message.wasCancelled;
                    continue;
                }
            }
            reader.skipType(wireType, _depth, tag);
            if (!reader.discardUnknown) {
                $util.makeProp(message, "$unknowns", false);
                (message.$unknowns || (message.$unknowns = [])).push(reader.raw(start, reader.pos));
            }
        }
        if (length !== $undefined) {
            if (reader.pos !== end)
                throw $RangeError("index out of range");
            reader.len = length;
        }
        if (_end !== $undefined)
            throw $Error("missing end group");
        return message;
    };

    /**
     * Decodes a WorkResponse message from the specified reader or buffer, length delimited.
     * @function decodeDelimited
     * @memberof WorkResponse
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @returns {WorkResponse & WorkResponse.$Shape} WorkResponse
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    WorkResponse.decodeDelimited = function(reader) {
        if (!(reader instanceof $Reader))
            reader = new $Reader(reader);
        return this.decode(reader, reader.size());
    };

    return WorkResponse;
})();

export {
  $root as default
};
