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
    # The next two rules name no peers, because only such a rule matches pods, nodes and outside addresses on every
    # network plugin. Cilium matches neither a pod nor a node with an ipBlock. Narrow them to fit your cluster.
    # DNS runs in kube-system on some clusters, and on each node on others, such as EKS Auto Mode.
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53, protocol: TCP }
    # These are KMS and STS, Redis, and its sentinels.
    - ports:
        - { port: 443 }
        - { port: 6379 }
        - { port: 26379 }
    # This is the EKS Pod Identity agent. It runs on the node, so with Cilium add ../cilium too.
    - to:
        - ipBlock: { cidr: 169.254.170.23/32 }
        - ipBlock: { cidr: "fd00:ec2::23/128" }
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
