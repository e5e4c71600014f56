apiVersion: v2
name: login
description: An application's chart that runs sealgate in its own pod
version: 1.0.0
dependencies:
  - { name: sealgate, version: 0.1.0, repository: "file://../sealgate" }
