apiVersion: apps/v1
kind: Deployment
metadata:
  name: gateway
spec:
  replicas: 2
  selector:
    matchLabels: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: gateway}
  template:
    metadata:
      labels: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: gateway}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false
      terminationGracePeriodSeconds: 35
      securityContext: {runAsNonRoot: true, seccompProfile: {type: RuntimeDefault}}
      volumes:
        - name: secrets
          secret: {secretName: mergerlab}
      containers:
        - name: gateway
          image: mergerlab
          imagePullPolicy: IfNotPresent
          args:
            - serve
            - gateway
            - --http=:8080
            - --platform=platform:9091
            - --dynamicmerger=dynamicmerger:9092
            - --auction=auction:9093
            - --retail=retail:9094
            - --service-tls-ca=/run/secrets/tls.crt
            - --api-keys=/run/secrets/api-keys
            - --tls-cert=/run/secrets/tls.crt
            - --tls-key=/run/secrets/tls.key
          envFrom:
            - configMapRef: {name: mergerlab-telemetry, optional: true}
          ports:
            - {name: http, containerPort: 8080}
          volumeMounts: [{name: secrets, mountPath: /run/secrets, readOnly: true}]
          securityContext: {allowPrivilegeEscalation: false, readOnlyRootFilesystem: true, capabilities: {drop: [ALL]}}
          resources:
            requests: {cpu: 250m, memory: 256Mi}
            limits: {cpu: "2", memory: 4Gi}
          startupProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, periodSeconds: 2, failureThreshold: 60}
          livenessProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, timeoutSeconds: 5, failureThreshold: 6}
          # Not /readyz, which fails when any one service does, and would take the others away too.
          readinessProbe: {httpGet: {path: /healthz, port: http, scheme: HTTPS}, timeoutSeconds: 5}
---
apiVersion: v1
kind: Service
metadata:
  name: gateway
spec:
  selector: {app.kubernetes.io/name: mergerlab, app.kubernetes.io/component: gateway}
  ports: [{name: https, port: 8080, targetPort: http}]
