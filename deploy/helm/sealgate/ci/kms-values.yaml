# A fleet on EKS, with a key in KMS.
image:
  repository: registry.example.com/sealgate
settings:
  server: { trusted_proxies: [10.0.0.0/8] }
  upstream: { url: "https://login:8443" }
  key: { provider: aws-kms, id: alias/login }
  aws: { region: eu-central-2 }
  decrypt:
    - { path: /login, fields: [password] }
redis:
  existingSecret: sealgate-nonces
tls:
  upstream: { caConfigMap: login-ca }
serviceAccount:
  roleArn: arn:aws:iam::111122223333:role/sealgate
autoscaling:
  enabled: true
ingress:
  enabled: true
  hosts: [login.example.com]
  tlsSecret: login-tls
networkPolicy:
  enabled: true
  backend:
    port: 8443
    podLabels: { app.kubernetes.io/name: login }
podMonitor:
  enabled: true
alerts:
  enabled: true
dashboard:
  enabled: true
