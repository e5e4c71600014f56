# sealgate in pods of its own, before a backend that runs elsewhere. Needs Kubernetes 1.30, for the preStop sleep.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - autoscaler.yaml
  - deployment.yaml
  - disruption-budget.yaml
  - network-policy.yaml
  - service.yaml
  - service-account.yaml
# The generated name has a hash of the file, so new settings roll the pods.
configMapGenerator:
  - name: sealgate
    files:
      - sealgate.toml
