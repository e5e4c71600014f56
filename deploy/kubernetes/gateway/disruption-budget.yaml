apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: sealgate
  labels:
    app.kubernetes.io/name: sealgate
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: sealgate
