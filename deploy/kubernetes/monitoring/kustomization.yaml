# Apart from the bases, since it needs the Prometheus Operator's resource definitions.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - pod-monitor.yaml
