# scripts/dist runs nfpm on this from a folder that holds one platform's files.
name: graphlearn
arch: ${ARCH}
version: ${DEB_VERSION}
version_schema: none
section: science
priority: optional
maintainer: The graphlearn authors
description: |-
  Learn who influences whom from a table of actions
  Reads actions from PostgreSQL or a file, learns the network and each
  player's marginal benefits, and publishes both to Neo4j.
license: Apache-2.0
recommends: [ca-certificates]
contents:
  - {src: graphlearn, dst: /usr/bin/graphlearn, file_info: {mode: 0755}}
  - {src: completions/graphlearn.bash, dst: /usr/share/bash-completion/completions/graphlearn}
  - {src: completions/graphlearn.zsh, dst: /usr/share/zsh/vendor-completions/_graphlearn}
  - {src: completions/graphlearn.fish, dst: /usr/share/fish/vendor_completions.d/graphlearn.fish}
  - {src: LICENSE, dst: /usr/share/doc/graphlearn/copyright}
  - {src: THIRD-PARTY-LICENSES, dst: /usr/share/doc/graphlearn/THIRD-PARTY-LICENSES}
  - {src: README.md, dst: /usr/share/doc/graphlearn/README.md}
  - {src: docs, dst: /usr/share/doc/graphlearn/docs, type: tree}
