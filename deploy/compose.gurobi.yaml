# Add this file to give the workers the Gurobi licence at GRB_LICENSE_FILE. User 10001 must be able to read it.
services:
  worker:
    environment:
      GRB_LICENSE_FILE: /run/secrets/gurobi
    secrets: [gurobi]

secrets:
  gurobi:
    file: ${GRB_LICENSE_FILE:?set it to the path of your gurobi.lic}
