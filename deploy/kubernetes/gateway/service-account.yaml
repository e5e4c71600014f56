# Give it a role with a policy from deploy/aws, by EKS Pod Identity or the annotation eks.amazonaws.com/role-arn.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: sealgate
  labels:
    app.kubernetes.io/name: sealgate
automountServiceAccountToken: false
