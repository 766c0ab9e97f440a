#!/bin/sh
# Turns the .proto files into static code. `npm run generate` runs this.
set -e

generate() {
  pbjs -t static-module -w esm --dependency protobufjs/minimal.js \
    --no-create --no-verify --no-convert --no-typeurl --no-service \
    -l "Generated from $2.proto by npm run generate. Do not edit." -d -o "$1/generated/$2.js" "$1/$2.proto"
}

generate worker protocol
generate store/remote action-result
