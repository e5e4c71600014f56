# An addition to the gateway, for EKS Pod Identity on a cluster with Cilium. It needs Cilium's resource definitions.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - pod-identity.yaml
