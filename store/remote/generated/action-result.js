/*Generated from action-result.proto by npm run generate. Do not edit.*/
import $protobuf from "protobufjs/minimal.js";

// Common aliases
const $Reader = $protobuf.Reader, $Writer = $protobuf.Writer, $util = $protobuf.util;
const $Object = $util.global.Object, $undefined = $util.global.undefined, $Error = $util.global.Error, $RangeError = $util.global.RangeError;

// Exported root namespace
const $root = $protobuf.roots["default"] || ($protobuf.roots["default"] = {});

export const Digest = $root.Digest = (() => {

    /**
     * Properties of a Digest.
     * @typedef {Object} Digest.$Properties
     * @property {string|null} [hash] Digest hash
     * @property {number|Long|null} [sizeBytes] Digest sizeBytes
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */

    /**
     * Properties of a Digest.
     * @exports IDigest
     * @interface IDigest
     * @augments Digest.$Properties
     * @deprecated Use Digest.$Properties instead.
     */

    /**
     * Shape of a Digest.
     * @typedef {Digest.$Properties} Digest.$Shape
     */

    /**
     * Constructs a new Digest.
     * @exports Digest
     * @classdesc Represents a Digest.
     * @constructor
     * @param {Digest.$Properties=} [properties] Properties to set
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */
    const Digest = function (properties) {
        if (properties)
            for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                if (properties[keys[i]] != null && keys[i] !== "__proto__")
                    this[keys[i]] = properties[keys[i]];
    };

    /**
     * Digest hash.
     * @member {string} hash
     * @memberof Digest
     * @instance
     */
    Digest.prototype.hash = "";

    /**
     * Digest sizeBytes.
     * @member {number|Long} sizeBytes
     * @memberof Digest
     * @instance
     */
    Digest.prototype.sizeBytes = $util.Long ? $util.Long.fromBits(0,0,false) : 0;

    /**
     * Encodes the specified Digest message. Does not implicitly {@link Digest.verify|verify} messages.
     * @function encode
     * @memberof Digest
     * @static
     * @param {Digest.$Properties} message Digest message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    Digest.encode = function (message, writer, _depth) {
        if (!writer)
            writer = $Writer.create();
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $util.recursionLimit)
            throw $Error("max depth exceeded");
        if (message.hash != null && $Object.hasOwnProperty.call(message, "hash") && message.hash !== "")
            writer.uint32(/* id 1, wireType 2 =*/10).string(message.hash);
        if (message.sizeBytes != null && $Object.hasOwnProperty.call(message, "sizeBytes") && (typeof message.sizeBytes === "object" ? message.sizeBytes.low || message.sizeBytes.high : message.sizeBytes !== 0))
            writer.uint32(/* id 2, wireType 0 =*/16).int64(message.sizeBytes);
        if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
            for (let i = 0; i < message.$unknowns.length; ++i)
                writer.raw(message.$unknowns[i]);
        return writer;
    };

    /**
     * Encodes the specified Digest message, length delimited. Does not implicitly {@link Digest.verify|verify} messages.
     * @function encodeDelimited
     * @memberof Digest
     * @static
     * @param {Digest.$Properties} message Digest message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    Digest.encodeDelimited = function(message, writer) {
        return this.encode(message, (writer || $Writer.create()).fork()).ldelim();
    };

    /**
     * Decodes a Digest message from the specified reader or buffer.
     * @function decode
     * @memberof Digest
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @param {number} [length] Message length if known beforehand
     * @returns {Digest & Digest.$Shape} Digest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    Digest.decode = function (reader, length, _end, _depth, _target) {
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
        message = _target || new $root.Digest();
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
                        message.hash = value;
                    else
                        delete message.hash;
                    continue;
                }
            case 2: {
                    if (wireType !== 0)
                        break;
                    if (typeof (value = reader.int64()) === "object" ? value.low || value.high : value !== 0)
                        message.sizeBytes = value;
                    else
                        delete message.sizeBytes;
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
     * Decodes a Digest message from the specified reader or buffer, length delimited.
     * @function decodeDelimited
     * @memberof Digest
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @returns {Digest & Digest.$Shape} Digest
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    Digest.decodeDelimited = function(reader) {
        if (!(reader instanceof $Reader))
            reader = new $Reader(reader);
        return this.decode(reader, reader.size());
    };

    return Digest;
})();

export const OutputFile = $root.OutputFile = (() => {

    /**
     * Properties of an OutputFile.
     * @typedef {Object} OutputFile.$Properties
     * @property {string|null} [path] OutputFile path
     * @property {Digest.$Properties|null} [digest] OutputFile digest
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */

    /**
     * Properties of an OutputFile.
     * @exports IOutputFile
     * @interface IOutputFile
     * @augments OutputFile.$Properties
     * @deprecated Use OutputFile.$Properties instead.
     */

    /**
     * Shape of an OutputFile.
     * @typedef {OutputFile.$Properties} OutputFile.$Shape
     */

    /**
     * Constructs a new OutputFile.
     * @exports OutputFile
     * @classdesc Represents an OutputFile.
     * @constructor
     * @param {OutputFile.$Properties=} [properties] Properties to set
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */
    const OutputFile = function (properties) {
        if (properties)
            for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                if (properties[keys[i]] != null && keys[i] !== "__proto__")
                    this[keys[i]] = properties[keys[i]];
    };

    /**
     * OutputFile path.
     * @member {string} path
     * @memberof OutputFile
     * @instance
     */
    OutputFile.prototype.path = "";

    /**
     * OutputFile digest.
     * @member {Digest.$Properties|null|undefined} digest
     * @memberof OutputFile
     * @instance
     */
    OutputFile.prototype.digest = null;

    /**
     * Encodes the specified OutputFile message. Does not implicitly {@link OutputFile.verify|verify} messages.
     * @function encode
     * @memberof OutputFile
     * @static
     * @param {OutputFile.$Properties} message OutputFile message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    OutputFile.encode = function (message, writer, _depth) {
        if (!writer)
            writer = $Writer.create();
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $util.recursionLimit)
            throw $Error("max depth exceeded");
        if (message.path != null && $Object.hasOwnProperty.call(message, "path") && message.path !== "")
            writer.uint32(/* id 1, wireType 2 =*/10).string(message.path);
        if (message.digest != null && $Object.hasOwnProperty.call(message, "digest"))
            $root.Digest.encode(message.digest, writer.uint32(/* id 2, wireType 2 =*/18).fork(), _depth + 1).ldelim();
        if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
            for (let i = 0; i < message.$unknowns.length; ++i)
                writer.raw(message.$unknowns[i]);
        return writer;
    };

    /**
     * Encodes the specified OutputFile message, length delimited. Does not implicitly {@link OutputFile.verify|verify} messages.
     * @function encodeDelimited
     * @memberof OutputFile
     * @static
     * @param {OutputFile.$Properties} message OutputFile message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    OutputFile.encodeDelimited = function(message, writer) {
        return this.encode(message, (writer || $Writer.create()).fork()).ldelim();
    };

    /**
     * Decodes an OutputFile message from the specified reader or buffer.
     * @function decode
     * @memberof OutputFile
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @param {number} [length] Message length if known beforehand
     * @returns {OutputFile & OutputFile.$Shape} OutputFile
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    OutputFile.decode = function (reader, length, _end, _depth, _target) {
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
        message = _target || new $root.OutputFile();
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
                    message.digest = $root.Digest.decode(reader, reader.size(), $undefined, _depth + 1, message.digest);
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
     * Decodes an OutputFile message from the specified reader or buffer, length delimited.
     * @function decodeDelimited
     * @memberof OutputFile
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @returns {OutputFile & OutputFile.$Shape} OutputFile
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    OutputFile.decodeDelimited = function(reader) {
        if (!(reader instanceof $Reader))
            reader = new $Reader(reader);
        return this.decode(reader, reader.size());
    };

    return OutputFile;
})();

export const ActionResult = $root.ActionResult = (() => {

    /**
     * Properties of an ActionResult.
     * @typedef {Object} ActionResult.$Properties
     * @property {Array.<OutputFile.$Properties>|null} [outputFiles] ActionResult outputFiles
     * @property {number|null} [exitCode] ActionResult exitCode
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */

    /**
     * Properties of an ActionResult.
     * @exports IActionResult
     * @interface IActionResult
     * @augments ActionResult.$Properties
     * @deprecated Use ActionResult.$Properties instead.
     */

    /**
     * Shape of an ActionResult.
     * @typedef {ActionResult.$Properties} ActionResult.$Shape
     */

    /**
     * Constructs a new ActionResult.
     * @exports ActionResult
     * @classdesc Represents an ActionResult.
     * @constructor
     * @param {ActionResult.$Properties=} [properties] Properties to set
     * @property {Array.<Uint8Array>} [$unknowns] Unknown fields preserved while decoding when enabled
     */
    const ActionResult = function (properties) {
        this.outputFiles = [];
        if (properties)
            for (let keys = $Object.keys(properties), i = 0; i < keys.length; ++i)
                if (properties[keys[i]] != null && keys[i] !== "__proto__")
                    this[keys[i]] = properties[keys[i]];
    };

    /**
     * ActionResult outputFiles.
     * @member {Array.<OutputFile.$Properties>} outputFiles
     * @memberof ActionResult
     * @instance
     */
    ActionResult.prototype.outputFiles = $util.emptyArray;

    /**
     * ActionResult exitCode.
     * @member {number} exitCode
     * @memberof ActionResult
     * @instance
     */
    ActionResult.prototype.exitCode = 0;

    /**
     * Encodes the specified ActionResult message. Does not implicitly {@link ActionResult.verify|verify} messages.
     * @function encode
     * @memberof ActionResult
     * @static
     * @param {ActionResult.$Properties} message ActionResult message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    ActionResult.encode = function (message, writer, _depth) {
        if (!writer)
            writer = $Writer.create();
        if (_depth === $undefined)
            _depth = 0;
        if (_depth > $util.recursionLimit)
            throw $Error("max depth exceeded");
        if (message.outputFiles != null && message.outputFiles.length)
            for (let i = 0; i < message.outputFiles.length; ++i)
                $root.OutputFile.encode(message.outputFiles[i], writer.uint32(/* id 2, wireType 2 =*/18).fork(), _depth + 1).ldelim();
        if (message.exitCode != null && $Object.hasOwnProperty.call(message, "exitCode") && message.exitCode !== 0)
            writer.uint32(/* id 4, wireType 0 =*/32).int32(message.exitCode);
        if (message.$unknowns != null && $Object.hasOwnProperty.call(message, "$unknowns"))
            for (let i = 0; i < message.$unknowns.length; ++i)
                writer.raw(message.$unknowns[i]);
        return writer;
    };

    /**
     * Encodes the specified ActionResult message, length delimited. Does not implicitly {@link ActionResult.verify|verify} messages.
     * @function encodeDelimited
     * @memberof ActionResult
     * @static
     * @param {ActionResult.$Properties} message ActionResult message or plain object to encode
     * @param {$protobuf.Writer} [writer] Writer to encode to
     * @returns {$protobuf.Writer} Writer
     */
    ActionResult.encodeDelimited = function(message, writer) {
        return this.encode(message, (writer || $Writer.create()).fork()).ldelim();
    };

    /**
     * Decodes an ActionResult message from the specified reader or buffer.
     * @function decode
     * @memberof ActionResult
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @param {number} [length] Message length if known beforehand
     * @returns {ActionResult & ActionResult.$Shape} ActionResult
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    ActionResult.decode = function (reader, length, _end, _depth, _target) {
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
        message = _target || new $root.ActionResult();
        while (reader.pos < end) {
            let start = reader.pos;
            let tag = reader.tag();
            if (tag === _end) {
                _end = $undefined;
                break;
            }
            let wireType = tag & 7;
            switch (tag >>>= 3) {
            case 2: {
                    if (wireType !== 2)
                        break;
                    if (!(message.outputFiles && message.outputFiles.length))
                        message.outputFiles = [];
                    message.outputFiles.push($root.OutputFile.decode(reader, reader.size(), $undefined, _depth + 1));
                    continue;
                }
            case 4: {
                    if (wireType !== 0)
                        break;
                    if (value = reader.int32())
                        message.exitCode = value;
                    else
                        delete message.exitCode;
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
     * Decodes an ActionResult message from the specified reader or buffer, length delimited.
     * @function decodeDelimited
     * @memberof ActionResult
     * @static
     * @param {$protobuf.Reader|Uint8Array} reader Reader or buffer to decode from
     * @returns {ActionResult & ActionResult.$Shape} ActionResult
     * @throws {Error} If the payload is not a reader or valid buffer
     * @throws {$protobuf.util.ProtocolError} If required fields are missing
     */
    ActionResult.decodeDelimited = function(reader) {
        if (!(reader instanceof $Reader))
            reader = new $Reader(reader);
        return this.decode(reader, reader.size());
    };

    return ActionResult;
})();

export {
  $root as default
};
