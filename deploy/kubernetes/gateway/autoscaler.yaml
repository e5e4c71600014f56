apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: sealgate
  labels:
    app.kubernetes.io/name: sealgate
spec:
  scaleTargetRef: { apiVersion: apps/v1, kind: Deployment, name: sealgate }
  minReplicas: 2
  # Each replica may ask KMS 200 times a second. Four, and a fifth during a rollout, fit the default quota of 1,000.
  maxReplicas: 4
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: 70 }
