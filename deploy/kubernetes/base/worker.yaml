apiVersion: apps/v1
kind: Deployment
metadata:
  name: fmclp-worker
spec:
  # No replicas, so that `kubectl scale` or an autoscaler decides.
  selector:
    matchLabels: {app: fmclp-worker}
  template:
    metadata:
      labels: {app: fmclp-worker}
    spec:
      automountServiceAccountToken: false
      enableServiceLinks: false # they would set variables such as FMCLP_PORT
      terminationGracePeriodSeconds: 30 # a worker hands its jobs back within 10 s
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: worker
          image: fmclp
          args: [worker, --concurrency, "1"]
          env:
            - name: REDIS_PASSWORD
              valueFrom:
                secretKeyRef: {name: fmclp, key: redis-password}
            - name: FMCLP_REDIS_URL
              value: redis://:$(REDIS_PASSWORD)@fmclp-redis:6379/0
            - name: GRB_LICENSE_FILE
              value: /gurobi/gurobi.lic
          startupProbe:
            exec: {command: [python, -m, fmclp_service.probe]}
            periodSeconds: 2
            timeoutSeconds: 10
            failureThreshold: 30
          livenessProbe:
            exec: {command: [python, -m, fmclp_service.probe]}
            periodSeconds: 30
            timeoutSeconds: 10
          resources:
            requests: {cpu: "1", memory: 1Gi}
            limits: {cpu: "1", memory: 4Gi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
            - {name: gurobi, mountPath: /gurobi, readOnly: true}
      volumes:
        - name: tmp
          emptyDir: {}
        - name: gurobi
          secret: {secretName: gurobi, optional: true}
