apiVersion: apps/v1
kind: Deployment
metadata:
  name: fmclp-api
spec:
  replicas: 2
  selector:
    matchLabels: {app: fmclp-api}
  template:
    metadata:
      labels: {app: fmclp-api}
      annotations:
        prometheus.io/scrape: "true"
        prometheus.io/port: "8000"
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would set variables such as FMCLP_PORT
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: api
          image: fmclp
          args: [api]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: fmclp, key: redis-password}
            - name: FMCLP_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@fmclp-redis:6379/0
            - name: FMCLP_API_KEYS
              valueFrom:
                secretKeyRef: {name: fmclp, key: api-keys, optional: true}
            - name: FMCLP_API_KEYS_FILE
              value: /keys/api-keys.toml
          ports:
            - {name: http, containerPort: 8000}
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 30
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10 # parsing the largest body holds a process for several seconds
            failureThreshold: 6
          readinessProbe: # not /readyz: without Redis every pod would leave the Service, and none could say 503
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 10
          resources:
            requests: {cpu: 250m, memory: 1Gi}
            limits: {cpu: "2", memory: 6Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: keys, mountPath: /keys, readOnly: true} # a subPath would not follow the secret
      volumes:
        - name: tmp
          emptyDir: {}
        - name: keys
          secret:
            secretName: fmclp
            items: [{key: api-keys.toml, path: api-keys.toml}]
            defaultMode: 288 # 0440, and fsGroup makes the group ours
            optional: true
---
apiVersion: v1
kind: Service
metadata:
  name: fmclp-api
spec:
  selector: {app: fmclp-api}
  ports:
    - {name: http, port: 8000, targetPort: http}
