# Three replicas with a key from a Secret, and TLS on every link.
replicaCount: 3
settings:
  upstream: { url: "https://login:8443" }
  limits: { connections: 1000000 }
  decrypt:
    - { path: /login, fields: [password] }
privateKey:
  existingSecret: sealgate-key
redis:
  existingSecret: sealgate-nonces
tls:
  server: { existingSecret: sealgate-tls }
  upstream: { caSecret: login-ca, clientSecret: sealgate-client }
  redis: { caConfigMap: redis-ca, clientSecret: sealgate-client }
service:
  port: 443
podDisruptionBudget:
  minAvailable: 2
