apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: login
  labels:
    app.kubernetes.io/name: login
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      app.kubernetes.io/name: login
