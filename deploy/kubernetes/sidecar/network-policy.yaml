# Closes the backend's port even if it listens on every address. Egress stays open: it is the backend's too.
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: login
  labels:
    app.kubernetes.io/name: login
spec:
  podSelector:
    matchLabels:
      app.kubernetes.io/name: login
  policyTypes: [Ingress]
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
