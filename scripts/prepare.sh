#!/bin/sh
# Builds the bundles when npm packs Simmer or installs it from a git URL.
set -eu
cd "$(dirname "$0")/.."
# For `npm install -g GIT-URL`, npm first installs its temporary clone globally, as a link. It then unpacks the package
# through that link and deletes the clone. So the link gives way to the folder that npm expects there.
if [ -n "${_PACOTE_NO_PREPARE_:-}" ] && [ "${npm_config_global:-}" = true ]; then
  installed=$npm_config_global_prefix/lib/node_modules/simmer
  if [ -L "$installed" ] && [ "$installed" -ef . ]; then rm "$installed" && mkdir "$installed"; fi
fi
sh scripts/setup.sh
