# Needs the secret "fmclp", and takes an optional one, "gurobi": see docs/operations.md.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources: [redis.yaml, api.yaml, worker.yaml]
images:
  - name: fmclp
    newName: fmclp # where you have pushed the image
    newTag: 0.1.0
