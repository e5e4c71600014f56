# Give it a role with a policy from deploy/aws, by EKS Pod Identity or the annotation eks.amazonaws.com/role-arn.
apiVersion: v1
kind: ServiceAccount
metadata:
  name: login
  labels:
    app.kubernetes.io/name: login
automountServiceAccountToken: false
