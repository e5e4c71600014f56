# Cilium counts the agent's addresses as the node's, and no NetworkPolicy can name the node.
apiVersion: cilium.io/v2
kind: CiliumNetworkPolicy
metadata:
  name: sealgate-pod-identity
  labels:
    app.kubernetes.io/name: sealgate
spec:
  endpointSelector:
    matchLabels:
      app.kubernetes.io/name: sealgate
  egress:
    - toEntities: [host]
      toPorts:
        - ports:
            - { port: "80", protocol: TCP }
