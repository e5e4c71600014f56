image: login-backend:1.0.0

sealgate:
  mode: sidecar
  settings:
    server: { trusted_proxies: [10.0.0.0/8] }
    upstream: { url: "http://127.0.0.1:8080" }
    key: { provider: aws-kms, id: alias/login }
    aws: { region: eu-central-2 }
    decrypt:
      - { path: /login, fields: [password] }
  redis:
    existingSecret: sealgate-nonces
  networkPolicy:
    enabled: true
  podMonitor:
    enabled: true
