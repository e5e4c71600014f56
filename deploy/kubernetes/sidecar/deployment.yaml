apiVersion: apps/v1
kind: Deployment
metadata:
  name: login
  labels:
    app.kubernetes.io/name: login
spec:
  replicas: 2
  strategy:
    rollingUpdate: { maxSurge: 1, maxUnavailable: 0 }
  selector:
    matchLabels:
      app.kubernetes.io/name: login
  template:
    metadata:
      labels:
        app.kubernetes.io/name: login
        sealgate/metrics: "true"
      annotations:
        # On EKS the role's credentials would otherwise go to every container of the pod.
        eks.amazonaws.com/skip-containers: backend
    spec:
      serviceAccountName: login
      automountServiceAccountToken: false
      enableServiceLinks: false
      # The backend's pause (10 s) and its own shutdown (25 s), then server.drain (25 s).
      terminationGracePeriodSeconds: 60
      securityContext:
        runAsNonRoot: true
        seccompProfile: { type: RuntimeDefault }
      topologySpreadConstraints:
        - topologyKey: topology.kubernetes.io/zone
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: login
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              app.kubernetes.io/name: login
      initContainers:
        - name: sealgate
          image: sealgate:0.1.0
          # A native sidecar: it starts before the backend and gets SIGTERM after the backend has exited.
          restartPolicy: Always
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
          # No CPU limit: throttling would show as login latency. server.workers bounds the threads.
          resources:
            requests: { cpu: 100m, memory: 128Mi }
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
      containers:
        - name: backend
          image: login-backend:1.0.0
          # On loopback the backend cannot be reached past sealgate. These are Spring Boot's names: use your backend's.
          env:
            - { name: SERVER_ADDRESS, value: 127.0.0.1 }
            - { name: SERVER_PORT, value: "8080" }
          # The kubelet cannot reach loopback either, so it asks through sealgate's port.
          readinessProbe:
            httpGet: { path: /health, port: 4280 }
            periodSeconds: 5
            timeoutSeconds: 2
          # This container stops first. It must go on serving until the ingress has dropped the pod.
          lifecycle:
            preStop:
              sleep: { seconds: 10 }
          resources:
            requests: { cpu: 500m, memory: 1Gi }
            limits: { memory: 1Gi }
          securityContext:
            allowPrivilegeEscalation: false
            capabilities: { drop: [ALL] }
            readOnlyRootFilesystem: true
            # Not sealgate's user.
            runAsUser: 10001
            runAsGroup: 10001
          volumeMounts:
            - { name: backend-tmp, mountPath: /tmp }
      volumes:
        - name: sealgate-settings
          configMap: { name: sealgate }
        # Large uploads wait here. Keep it a little above limits.upload_space, which is 1 GiB by default.
        - name: sealgate-uploads
          emptyDir: { sizeLimit: 1088Mi }
        - name: backend-tmp
          emptyDir: { sizeLimit: 256Mi }
