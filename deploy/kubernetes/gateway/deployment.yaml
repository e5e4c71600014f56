apiVersion: apps/v1
kind: Deployment
metadata:
  name: sealgate
  labels:
    app.kubernetes.io/name: sealgate
spec:
  # No replicas: the autoscaler owns that number, and each apply would reset it.
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      app.kubernetes.io/name: sealgate
  template:
    metadata:
      labels:
        app.kubernetes.io/name: sealgate
        sealgate/metrics: "true"
    spec:
      serviceAccountName: sealgate
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The pause (10 s), then server.drain (25 s), and some to spare.
      terminationGracePeriodSeconds: 40
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: sealgate
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: sealgate
      containers:
        - name: sealgate
          image: sealgate:0.1.0
          args: [serve, --config, /etc/sealgate/sealgate.toml]
          env:
            - name: SEALGATE_NONCES__STORE
              valueFrom:
                secretKeyRef: { name: sealgate-nonces, key: url }
          ports:
            - { name: http, containerPort: 4280 }
            - { name: sealgate-admin, containerPort: 4281 }
          startupProbe:
            httpGet: { path: /livez, port: sealgate-admin }
            periodSeconds: 1
            failureThreshold: 30
          readinessProbe:
            httpGet: { path: /readyz, port: sealgate-admin }
            periodSeconds: 2
            timeoutSeconds: 2
          livenessProbe:
            httpGet: { path: /livez, port: sealgate-admin }
            periodSeconds: 10
            timeoutSeconds: 5
          # Go on serving until the ingress has dropped the pod.
          lifecycle:
            preStop:
              sleep: { seconds: 10 }
          # No CPU limit: throttling would show as login latency. server.workers bounds the threads.
          resources:
            requests: { cpu: 500m, memory: 128Mi }
            limits: { memory: 512Mi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            readOnlyRootFilesystem: true
            runAsUser: 65532
            runAsGroup: 65532
          volumeMounts:
            - { name: sealgate-settings, mountPath: /etc/sealgate, readOnly: true }
            - { name: sealgate-uploads, mountPath: /tmp }
            - { name: backend-ca, mountPath: /etc/backend-ca, readOnly: true }
      volumes:
        - name: sealgate-settings
          configMap: { name: sealgate }
        # Large uploads wait here. Keep it a little above limits.upload_space, which is 1 GiB by default.
        - name: sealgate-uploads
          emptyDir: { sizeLimit: 1088Mi }
        - name: backend-ca
          configMap:
            name: login-ca
            items:
              - { key: ca.crt, path: ca.crt }
