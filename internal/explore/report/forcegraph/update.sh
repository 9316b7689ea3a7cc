#!/usr/bin/env bash
# Fetches the graph library that reports embed, and the licences of all that it bundles.
# It needs npm. The files are committed, so that building needs only Go.
set -euo pipefail

version=1.52.1
here=$(cd "$(dirname "$0")" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# The bundle's build adds style-inject, which is not among its dependencies.
npm install --silent --ignore-scripts --prefix "$work" "force-graph@$version" style-inject
cd "$work/node_modules"
cp force-graph/dist/force-graph.min.js "$here"

node - >"$here/LICENSES.txt" <<'JS'
const fs = require("fs");
const read = (path) => fs.readFileSync(path, "utf8").replaceAll("\r", "").trim();
const { sources } = JSON.parse(read("force-graph/dist/force-graph.js.map"));
const bundled = sources.flatMap((path) => path.match(/node_modules\/((?:@[^/]+\/)?[^/]+)/)?.[1] ?? []);
for (const name of ["force-graph", ...new Set(bundled.sort())]) {
  const { license, author } = JSON.parse(read(`${name}/package.json`));
  const file = fs.readdirSync(name).sort().find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? read(`${name}/${file}`) : `By ${author}. Its package names the licence and ships no text of it.`;
  console.log(`==== ${name} (${license}) ====\n\n${text}\n`);
}
JS
