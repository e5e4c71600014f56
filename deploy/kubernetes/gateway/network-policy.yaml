apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: sealgate
  labels:
    app.kubernetes.io/name: sealgate
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: sealgate
  policyTypes: [Ingress, Egress]
  ingress:
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: ingress
      ports:
        - { port: 4280 }
    - from:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: monitoring
      ports:
        - { port: 4281 }
  egress:
    - to:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: login
      ports:
        - { port: 8443 }
    - to:
        - namespaceSelector:
            matchLabels:
              kubernetes.io/metadata.name: kube-system
      ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
    # KMS and STS, Redis, and its sentinels. Narrow the range to your VPC endpoints and your Redis.
    - to:
        - ipBlock: { cidr: 0.0.0.0/0 }
      ports:
        - { port: 443 }
        - { port: 6379 }
        - { port: 26379 }
    # The EKS Pod Identity agent.
    - to:
        - ipBlock: { cidr: 169.254.170.23/32 }
      ports:
        - { port: 80 }
---
# Nothing reaches the backend past sealgate.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: login-behind-sealgate
  labels:
    app.kubernetes.io/name: sealgate
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: login
  policyTypes: [Ingress]
  ingress:
    - from:
        - podSelector:
            matchLabels:
              app.kubernetes.io/name: sealgate
      ports:
        - { port: 8443 }
