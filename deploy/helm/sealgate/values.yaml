# The least that works is a backend and a rule:
#
#   settings:
#     upstream: { url: "https://login:8443" }
#     presets: [keycloak]
#
# The folder ci/ has whole examples, and docs/helm.md is the manual.

# "gateway" runs sealgate in pods of its own. "sidecar" makes no Deployment and no Service: another chart includes the
# template "sealgate.sidecar" in its pod.
mode: gateway

nameOverride: ""
fullnameOverride: ""
# Every object gets these labels.
commonLabels: {}

image:
  # No image is published. Build deploy/Dockerfile, and push it to your registry.
  repository: sealgate
  # The default is the chart's appVersion.
  tag: ""
  # A digest, such as "sha256:…", pins the image whatever the tag names.
  digest: ""
  pullPolicy: IfNotPresent

# sealgate's own settings (docs/settings.md), written as YAML. They go into a ConfigMap, so keep secrets out of them.
# A change rolls the pods.
settings: {}
# Settings as TOML, for `--set-file settingsToml=sealgate.toml`. Where both have a setting, `settings` wins.
settingsToml: ""

ports:
  proxy: 4280
  admin: 4281
# With true, sealgate listens on [::] and not on 0.0.0.0. IPv6 and dual-stack clusters need that.
ipv6: false

# The chart makes no Secrets. These values name the ones that you have.
redis:
  # It holds the URL of the Redis that replicas keep their nonces in.
  existingSecret: ""
  existingSecretKey: url
privateKey:
  # It holds RSA keys, as an alternative to KMS. The first file issues challenges, and all of them open envelopes.
  existingSecret: ""
  files: [key.pem]

tls:
  server:
    # With a Secret that has tls.crt and tls.key, sealgate itself serves TLS.
    existingSecret: ""
  upstream:
    # A ConfigMap or a Secret holds the CA that the backend's certificate must chain to. The default is the system's roots.
    caConfigMap: ""
    caSecret: ""
    caKey: ca.crt
    # A Secret with tls.crt and tls.key gives sealgate a client certificate.
    clientSecret: ""
  # These are the same for a rediss:// URL.
  redis:
    caConfigMap: ""
    caSecret: ""
    caKey: ca.crt
    clientSecret: ""

serviceAccount:
  create: true
  # The default is the release's full name.
  name: ""
  # This IAM role is assumed through IRSA. EKS Pod Identity needs no value here: associate the role with the account.
  roleArn: ""
  annotations: {}

# There is no CPU limit, since throttling would show as login latency. settings.server.workers bounds the threads.
resources:
  requests: { cpu: 100m, memory: 128Mi }
  limits: { memory: 512Mi }

securityContext:
  allowPrivilegeEscalation: false
  capabilities: { drop: [ALL] }
  readOnlyRootFilesystem: true
  runAsNonRoot: true
  runAsUser: 65532
  runAsGroup: 65532
  seccompProfile: { type: RuntimeDefault }

startupProbe: { periodSeconds: 1, failureThreshold: 30 }
readinessProbe: { periodSeconds: 2, timeoutSeconds: 2 }
livenessProbe: { periodSeconds: 10, timeoutSeconds: 5 }

extraEnv: []
extraEnvFrom: []
extraVolumes: []
extraVolumeMounts: []

networkPolicy:
  enabled: false
  # These peers may connect to ports.proxy.
  clients:
    - namespaceSelector:
        matchLabels: { kubernetes.io/metadata.name: ingress }
  # These peers may connect to ports.admin.
  monitoring:
    - namespaceSelector:
        matchLabels: { kubernetes.io/metadata.name: monitoring }
  # The rest is for a gateway only. A sidecar shares its pod's egress with the backend, so that stays open.
  backend:
    # This is the port of the backend's pods, which may differ from that of their Service.
    port: 0
    # With the labels of the backend's pods in this namespace, sealgate may reach only those on that port, and nothing
    # else may reach them. Without labels, the port is open to any address.
    podLabels: {}
  # sealgate may reach any address on these ports: KMS and STS, Redis, and its sentinels.
  openPorts: [443, 6379, 26379]
  # This opens the way to the EKS Pod Identity agent: "addresses", "none", or "cilium", which adds a CiliumNetworkPolicy
  # because Cilium does not match a node by its address.
  podIdentity: addresses
  extraEgress: []

# The first two need the Prometheus Operator, whose selectors may ask for labels.
podMonitor:
  enabled: false
  labels: {}
  interval: 30s
alerts:
  # The alerts cover every sealgate that Prometheus scrapes, so one release is enough.
  enabled: false
  labels: {}
  # Alerts with these names are left out.
  disabled: []
dashboard:
  # This makes a ConfigMap for Grafana's sidecar to find.
  enabled: false
  labels: { grafana_dashboard: "1" }

# Everything below is for a gateway only.

# More than one replica needs redis.existingSecret, and a key that all of them have.
replicaCount: 1
autoscaling:
  enabled: false
  minReplicas: 2
  # Each replica may ask KMS 200 times a second. Four, and a fifth during a rollout, fit the default quota of 1,000.
  maxReplicas: 4
  # This is a percentage of resources.requests.cpu.
  targetCPUUtilizationPercentage: 70
  behavior: {}
podDisruptionBudget:
  enabled: true
  # Give one of the two, as a number or a percentage. With neither, one pod may be away.
  maxUnavailable: ""
  minAvailable: ""

service:
  type: ClusterIP
  port: 80
  annotations: {}
ingress:
  enabled: false
  className: ""
  annotations: {}
  hosts: []
  # This Secret holds the certificate of those hosts. Browsers encrypt only on pages that came over HTTPS.
  tlsSecret: ""
httpRoute:
  enabled: false
  parentRefs: []
  hostnames: []

# A pod that is deleted goes on serving for this long, until the ingress has dropped it.
preStopSeconds: 10
# This must cover that pause and then settings.server.drain, which is 25 seconds by default.
terminationGracePeriodSeconds: 40

imagePullSecrets: []
podAnnotations: {}
podLabels: {}
podSecurityContext: {}
priorityClassName: ""
nodeSelector: {}
tolerations: []
affinity: {}
# The default spreads the pods over zones and nodes where it can.
topologySpreadConstraints: []
