# An example: one worker for each job that is queued or running. Counting the running ones keeps an
# empty queue from stopping busy workers. It needs an external metrics adapter that serves
# fmclp_open_jobs from this query (every API pod reports the same figures):
#   max(fmclp_queue_depth + fmclp_jobs_running)
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  name: fmclp-worker
spec:
  scaleTargetRef: {apiVersion: apps/v1, kind: Deployment, name: fmclp-worker}
  minReplicas: 1
  maxReplicas: 20
  metrics:
    - type: External
      external:
        metric: {name: fmclp_open_jobs}
        target: {type: AverageValue, averageValue: "1"}
  behavior:
    scaleDown:
      stabilizationWindowSeconds: 600 # a job that is handed back keeps its plans, but not all of its search
