apiVersion: v2
name: sealgate
description: A reverse proxy that gives an unchanged login backend end-to-end password encryption
type: application
version: 0.1.0
appVersion: 0.1.0
# Native sidecars and the preStop sleep need this release.
kubeVersion: ">=1.30.0-0"
keywords: [proxy, password, encryption, kms, sidecar]
annotations:
  artifacthub.io/license: Apache-2.0
