# Made by `make openapi`.
info:
  description: Provably Pareto-optimal plans for the fuzzy maximal covering location problem.
  title: fmclp
  version: 0.1.0
servers:
- url: /
paths:
  /v1/jobs:
    post:
      operationId: submit_job
      tags:
      - jobs
      summary: Submit a job
      description: The body may be gzip. Once this has answered 202, the job ends in exactly one final state.
      parameters:
      - in: query
        name: wait
        description: Answer when the job ends, or after this many seconds (30 at most).
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - in: header
        name: Idempotency-Key
        description: The same key with the same bytes (after decompression) gives the same job, for as long as that
          job is kept.
        schema:
          type: string
          maxLength: 255
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/JobRequest'
            example:
              instance:
                name: north side
                demand_points:
                - id: a
                  x: 0
                  y: 0
                  demand:
                  - 20
                  - 100
                  - 105
                - id: b
                  x: 9
                  y: 0
                  demand:
                  - 70
                  - 80
                  - 140
                - id: c
                  x: 9
                  y: 1.9
                  demand: 30
                sites:
                - id: west
                  x: 1
                  y: 0
                  cost:
                  - 90
                  - 100
                  - 120
                - id: east
                  x: 9
                  y: 0
                  cost: 100
                  radius:
                  - 1.5
                  - 2
                  - 2.4
                radius: 2
                budget:
                - 110
                - 120
                - 150
                distances:
                  metric: euclidean
                  spread: 0.1
              options:
                method: complete
                time_limit: 60
              metadata:
                order: '4711'
      responses:
        '202':
          description: Accepted
          headers:
            Location:
              $ref: '#/components/headers/Location'
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: 5f0c6c1e9d7b4a23b8e14f6a0d92c7e3
                name: north side
                state: queued
                created_at: '2026-01-15T09:30:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                attempts: 0
                progress:
                  stage: queued
                  done: 0
                  total: null
                  solutions: 0
                  best: null
                  bound: null
                result: null
                error: null
                options:
                  method: complete
                  solver: auto
                  time_limit: 60
                  gap: 0
                metadata:
                  order: '4711'
                webhook: null
                priority: 0
                jobs_ahead: null
        '400':
          $ref: '#/components/responses/400'
        '401':
          $ref: '#/components/responses/401'
        '413':
          $ref: '#/components/responses/413'
        '415':
          $ref: '#/components/responses/415'
        '422':
          $ref: '#/components/responses/422'
        '429':
          $ref: '#/components/responses/429'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
    get:
      operationId: list_jobs
      tags:
      - jobs
      summary: List your jobs
      description: 'Newest first, without results. Go on until `next` is null: with a filter, a page may be short.'
      parameters:
      - in: query
        name: state
        schema:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
        required: false
      - in: query
        name: metadata
        description: KEY:VALUE. Only the jobs that have this pair; if it is repeated, all of them.
        schema:
          type: array
          maxItems: 16
          items:
            type: string
            pattern: '^[^:]+:'
        required: false
        explode: true
        style: form
      - in: query
        name: limit
        schema:
          type: integer
          default: 50
          minimum: 1
          maximum: 1000
        required: false
      - in: query
        name: cursor
        schema:
          type: string
          pattern: ^[0-9]{1,18}$
        required: false
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobList'
        '401':
          $ref: '#/components/responses/401'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/jobs/{id}:
    get:
      operationId: get_job
      tags:
      - jobs
      summary: Get a job
      description: With `wait`, the answer comes as soon as the job ends. A busy service may answer before either.
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - in: query
        name: wait
        description: Answer when the job ends, or after this many seconds (30 at most).
        schema:
          type: number
          default: 0.0
          minimum: 0.0
        required: false
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: 5f0c6c1e9d7b4a23b8e14f6a0d92c7e3
                name: north side
                state: queued
                created_at: '2026-01-15T09:30:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                attempts: 0
                progress:
                  stage: queued
                  done: 0
                  total: null
                  solutions: 0
                  best: null
                  bound: null
                result: null
                error: null
                options:
                  method: complete
                  solver: auto
                  time_limit: 60
                  gap: 0
                metadata:
                  order: '4711'
                webhook: null
                priority: 0
                jobs_ahead: null
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
    delete:
      operationId: delete_job
      tags:
      - jobs
      summary: Delete a job
      description: Stops it and removes all its data.
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - $ref: '#/components/parameters/RequestId'
      responses:
        '204':
          description: No Content
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/jobs/{id}/best:
    get:
      operationId: get_best
      tags:
      - jobs
      summary: Get the best plans so far
      description: Of an open job, the last result that was saved, with the status `running`. Of a finished one,
        its result.
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Result'
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '409':
          $ref: '#/components/responses/409'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancel_job
      tags:
      - jobs
      summary: Cancel a job
      description: The job keeps its best plans so far, and the answer waits a moment for them. A finished job stays
        as it is.
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
              example:
                id: 5f0c6c1e9d7b4a23b8e14f6a0d92c7e3
                name: north side
                state: queued
                created_at: '2026-01-15T09:30:00.000Z'
                started_at: null
                finished_at: null
                expires_at: null
                attempts: 0
                progress:
                  stage: queued
                  done: 0
                  total: null
                  solutions: 0
                  best: null
                  bound: null
                result: null
                error: null
                options:
                  method: complete
                  solver: auto
                  time_limit: 60
                  gap: 0
                metadata:
                  order: '4711'
                webhook: null
                priority: 0
                jobs_ahead: null
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/jobs/{id}/solutions/{n}:
    get:
      operationId: get_solution
      tags:
      - plans
      summary: Get the detail of a solution
      description: Solutions count from 0. The detail says which site serves each demand point.
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - in: path
        name: n
        schema:
          type: integer
          minimum: 0
        required: true
      - in: query
        name: format
        deprecated: true
        description: With csv or geojson the reply is that of the route of that name.
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PlanDetail'
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '409':
          $ref: '#/components/responses/409'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/jobs/{id}/solutions/{n}/csv:
    get:
      operationId: get_solution_csv
      tags:
      - plans
      summary: Get a solution as CSV, with a row for each demand point
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - in: path
        name: n
        schema:
          type: integer
          minimum: 0
        required: true
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            text/csv:
              schema:
                type: string
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '409':
          $ref: '#/components/responses/409'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/jobs/{id}/solutions/{n}/geojson:
    get:
      operationId: get_solution_geojson
      tags:
      - plans
      summary: Get a solution as GeoJSON
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - in: path
        name: n
        schema:
          type: integer
          minimum: 0
        required: true
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/geo+json:
              schema:
                type: object
                additionalProperties: true
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '409':
          $ref: '#/components/responses/409'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/jobs/{id}/report:
    get:
      operationId: get_report
      tags:
      - plans
      summary: Get the report
      description: One self-contained HTML page with the plans and a map.
      parameters:
      - in: path
        name: id
        schema:
          type: string
        required: true
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            text/html:
              schema:
                type: string
        '401':
          $ref: '#/components/responses/401'
        '404':
          $ref: '#/components/responses/404'
        '409':
          $ref: '#/components/responses/409'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/evaluations:
    post:
      operationId: evaluate_plan
      tags:
      - plans
      summary: Evaluate a plan
      description: Scores the given sites at once, whether or not they keep the limits. Nothing is stored.
      parameters:
      - in: query
        name: format
        deprecated: true
        description: With csv or geojson the reply is that of the route of that name.
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaluationRequest'
            example:
              instance:
                name: north side
                demand_points:
                - id: a
                  x: 0
                  y: 0
                  demand:
                  - 20
                  - 100
                  - 105
                - id: b
                  x: 9
                  y: 0
                  demand:
                  - 70
                  - 80
                  - 140
                - id: c
                  x: 9
                  y: 1.9
                  demand: 30
                sites:
                - id: west
                  x: 1
                  y: 0
                  cost:
                  - 90
                  - 100
                  - 120
                - id: east
                  x: 9
                  y: 0
                  cost: 100
                  radius:
                  - 1.5
                  - 2
                  - 2.4
                radius: 2
                budget:
                - 110
                - 120
                - 150
                distances:
                  metric: euclidean
                  spread: 0.1
              open_sites:
              - west
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PlanDetail'
        '400':
          $ref: '#/components/responses/400'
        '401':
          $ref: '#/components/responses/401'
        '413':
          $ref: '#/components/responses/413'
        '415':
          $ref: '#/components/responses/415'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/evaluations/csv:
    post:
      operationId: evaluate_plan_csv
      tags:
      - plans
      summary: Evaluate a plan as CSV, with a row for each demand point
      parameters:
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaluationRequest'
            example:
              instance:
                name: north side
                demand_points:
                - id: a
                  x: 0
                  y: 0
                  demand:
                  - 20
                  - 100
                  - 105
                - id: b
                  x: 9
                  y: 0
                  demand:
                  - 70
                  - 80
                  - 140
                - id: c
                  x: 9
                  y: 1.9
                  demand: 30
                sites:
                - id: west
                  x: 1
                  y: 0
                  cost:
                  - 90
                  - 100
                  - 120
                - id: east
                  x: 9
                  y: 0
                  cost: 100
                  radius:
                  - 1.5
                  - 2
                  - 2.4
                radius: 2
                budget:
                - 110
                - 120
                - 150
                distances:
                  metric: euclidean
                  spread: 0.1
              open_sites:
              - west
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            text/csv:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/400'
        '401':
          $ref: '#/components/responses/401'
        '413':
          $ref: '#/components/responses/413'
        '415':
          $ref: '#/components/responses/415'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/evaluations/geojson:
    post:
      operationId: evaluate_plan_geojson
      tags:
      - plans
      summary: Evaluate a plan as GeoJSON
      parameters:
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaluationRequest'
            example:
              instance:
                name: north side
                demand_points:
                - id: a
                  x: 0
                  y: 0
                  demand:
                  - 20
                  - 100
                  - 105
                - id: b
                  x: 9
                  y: 0
                  demand:
                  - 70
                  - 80
                  - 140
                - id: c
                  x: 9
                  y: 1.9
                  demand: 30
                sites:
                - id: west
                  x: 1
                  y: 0
                  cost:
                  - 90
                  - 100
                  - 120
                - id: east
                  x: 9
                  y: 0
                  cost: 100
                  radius:
                  - 1.5
                  - 2
                  - 2.4
                radius: 2
                budget:
                - 110
                - 120
                - 150
                distances:
                  metric: euclidean
                  spread: 0.1
              open_sites:
              - west
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/geo+json:
              schema:
                type: object
                additionalProperties: true
        '400':
          $ref: '#/components/responses/400'
        '401':
          $ref: '#/components/responses/401'
        '413':
          $ref: '#/components/responses/413'
        '415':
          $ref: '#/components/responses/415'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/evaluations/report:
    post:
      operationId: evaluate_plan_report
      tags:
      - plans
      summary: 'Evaluate a plan as a report: one self-contained HTML page with a map'
      parameters:
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/EvaluationRequest'
            example:
              instance:
                name: north side
                demand_points:
                - id: a
                  x: 0
                  y: 0
                  demand:
                  - 20
                  - 100
                  - 105
                - id: b
                  x: 9
                  y: 0
                  demand:
                  - 70
                  - 80
                  - 140
                - id: c
                  x: 9
                  y: 1.9
                  demand: 30
                sites:
                - id: west
                  x: 1
                  y: 0
                  cost:
                  - 90
                  - 100
                  - 120
                - id: east
                  x: 9
                  y: 0
                  cost: 100
                  radius:
                  - 1.5
                  - 2
                  - 2.4
                radius: 2
                budget:
                - 110
                - 120
                - 150
                distances:
                  metric: euclidean
                  spread: 0.1
              open_sites:
              - west
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            text/html:
              schema:
                type: string
        '400':
          $ref: '#/components/responses/400'
        '401':
          $ref: '#/components/responses/401'
        '413':
          $ref: '#/components/responses/413'
        '415':
          $ref: '#/components/responses/415'
        '422':
          $ref: '#/components/responses/422'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /v1/webhooks/secret:
    get:
      operationId: get_webhook_secret
      tags:
      - webhooks
      summary: Get the secret that signs your webhooks
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Secret'
        '401':
          $ref: '#/components/responses/401'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
    post:
      operationId: replace_webhook_secret
      tags:
      - webhooks
      summary: Replace the secret that signs your webhooks
      description: Every call from here on is signed with the new one alone, also a call that is tried again.
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Secret'
        '401':
          $ref: '#/components/responses/401'
        '503':
          $ref: '#/components/responses/503'
      security:
      - apiKey: []
      - {}
  /healthz:
    get:
      operationId: alive
      tags:
      - health
      summary: Whether the API is alive
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
      security: []
  /readyz:
    get:
      operationId: ready
      tags:
      - health
      summary: Whether Redis answers
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '503':
          $ref: '#/components/responses/503'
      security: []
  /metrics:
    get:
      operationId: metrics
      tags:
      - health
      summary: Prometheus metrics
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          description: OK
          headers:
            X-Request-ID:
              $ref: '#/components/headers/X-Request-ID'
          content:
            text/plain:
              schema:
                type: string
      security: []
tags:
- name: jobs
  description: A job's life.
- name: plans
  description: What a plan does for each demand point, and the report.
- name: webhooks
  description: Calls back when a job ends.
- name: health
  description: For operators. These need no key.
openapi: 3.1.0
components:
  schemas:
    FuzzyNumber:
      description: Crisp; (lowest, most likely, highest); a trapezoid; or 2 values per alpha level.
      oneOf:
      - type: number
        minimum: 0
        maximum: 1000000000000.0
      - type: array
        items:
          type: number
          minimum: 0
          maximum: 1000000000000.0
        minItems: 3
      examples:
      - 100
      - - 80
        - 100
        - 130
    Progress:
      type: object
      properties:
        stage:
          type: string
          description: One of queued, coverage, reduction, heuristic, ideal_point, weights, front, curve, target,
            ties, done; more may be added.
        done:
          type: integer
          description: The steps of this stage that are done.
        total:
          type:
          - integer
          - 'null'
          description: null where unknown.
        solutions:
          type: integer
          description: The plans found so far that no other dominates.
        best:
          type:
          - array
          - 'null'
          description: The ideal point so far.
          items:
            type: number
        bound:
          type:
          - array
          - 'null'
          description: What no plan can pass, as far as is proven.
          items:
            type: number
      required:
      - best
      - bound
      - done
      - solutions
      - stage
      - total
    Solution:
      type: object
      properties:
        open_sites:
          type: array
          description: In input order.
          items:
            type:
            - string
            - integer
        covered_demand:
          type: array
          description: One value per component, under the instance's rule of coverage.
          items:
            type: number
        covered_share:
          type: array
          description: Of the total demand, per component.
          items:
            type: number
        cost:
          type: array
          description: One value per component.
          items:
            type: number
        covered_points:
          type: integer
          description: Those with a likely share above 0.
        scenario_demand:
          type:
          - array
          - 'null'
          description: What the plan covers from the worst case to the best, whichever rule or method chose it.
            null where the job's distances cannot tell.
          items:
            type: number
        vehicles:
          type: array
          description: 'With busy: how many stand at each of open_sites.'
          items:
            type: integer
        added:
          type: array
          description: 'With existing sites: the new ones.'
          items:
            type:
            - string
            - integer
        closed:
          type: array
          description: The existing sites that shut.
          items:
            type:
            - string
            - integer
        change:
          type: array
          description: The covered demand less today's.
          items:
            type: number
        proven_pareto:
          type: boolean
          description: No plan is as good in every component and better in one.
        shortfall:
          type: number
          description: The largest share by which a component lies below ideal_bound.
      required:
      - cost
      - covered_demand
      - covered_points
      - covered_share
      - open_sites
      - proven_pareto
      - scenario_demand
      - shortfall
    Run:
      type: object
      properties:
        lambda:
          type: array
          description: The weight of each component's gap.
          items:
            type: number
        rho:
          type: number
        solution:
          type: integer
          description: An index into solutions.
        score:
          type: number
          description: The Tchebycheff value of that solution.
        pareto_test:
          type: string
          description: One of confirmed, improved, not_needed; more may be added.
      required:
      - lambda
      - pareto_test
      - rho
      - score
      - solution
    CurveStep:
      type: object
      properties:
        max_sites:
          type: integer
          description: This step's limit, on a curve of max_sites.
        budget:
          type: array
          description: This step's limit, on a curve of budgets.
          items:
            type: number
        add:
          type: integer
          description: This step's limit, on a curve of add.
        move:
          type: integer
          description: This step's limit, on a curve of move.
        close:
          type: integer
          description: This step's limit, on a curve of close.
        max_vehicles:
          type: integer
          description: This step's limit, on a curve of max_vehicles.
        status:
          type: string
          description: 'One of optimal, within_gap, time_limit, cancelled, solver_error, running, infeasible; more
            may be added. infeasible: too small for the required sites or the rules.'
        ideal_point:
          type:
          - array
          - 'null'
          description: The best covered demand found, per component.
          items:
            type: number
        ideal_bound:
          type:
          - array
          - 'null'
          description: What no plan can pass, per component.
          items:
            type: number
        solution:
          description: The nearest to that ideal point.
          anyOf:
          - $ref: '#/components/schemas/Solution'
          - type: 'null'
        adds:
          type:
          - array
          - 'null'
          description: Its ideal_point less that of the step before.
          items:
            type: number
      required:
      - adds
      - ideal_bound
      - ideal_point
      - solution
      - status
    Target:
      type: object
      properties:
        share:
          description: As it was asked for.
          oneOf:
          - type: number
            exclusiveMinimum: 0
            maximum: 1
          - type: string
            enum:
            - all
        cost:
          type: number
          description: The least likely cost found at which a plan meets the target.
        cost_bound:
          type: number
          description: No plan meets it for less. It equals cost once that is proven.
      required:
      - cost
      - cost_bound
      - share
    Today:
      type: object
      properties:
        covered_demand:
          type: array
          description: One value per component.
          items:
            type: number
        covered_share:
          type: array
          description: Of the total demand, per component.
          items:
            type: number
        scenario_demand:
          type:
          - array
          - 'null'
          description: From the worst case to the best, as for a plan.
          items:
            type: number
      required:
      - covered_demand
      - covered_share
      - scenario_demand
    Result:
      type: object
      properties:
        status:
          type: string
          description: 'One of optimal, within_gap, time_limit, cancelled, solver_error, running; more may be added.
            optimal: the method ran to its end. Otherwise: the best plans so far.'
        method:
          type: string
          description: One of tchebycheff, complete, crisp; more may be added.
        solvers:
          type: array
          description: Those that solved a model.
          items:
            type: string
            description: One of gurobi, highs; more may be added.
        seconds:
          type: number
        total_demand:
          type: array
          description: Covered or not.
          items:
            type: number
        ideal_point:
          type: array
          description: The best covered demand found, per component.
          items:
            type: number
        ideal_bound:
          type: array
          description: What no plan can pass, per component.
          items:
            type: number
        ideal_attained:
          type: boolean
          description: One plan is proven best in every component.
        complete:
          type: boolean
          description: The solutions are proven to be the whole Pareto front.
        resolution:
          type: number
          description: Covered demands closer than this count as equal.
        solutions:
          type: array
          minItems: 1
          description: Nearest to the ideal point first.
          items:
            $ref: '#/components/schemas/Solution'
        runs:
          type: array
          description: One per weight.
          items:
            $ref: '#/components/schemas/Run'
        warnings:
          type: array
          items:
            type: string
        curve:
          type: array
          description: With the option curve. The other fields are the last step's.
          items:
            $ref: '#/components/schemas/CurveStep'
        target:
          description: With the option target_share.
          $ref: '#/components/schemas/Target'
        today:
          description: 'With existing sites: what they cover.'
          $ref: '#/components/schemas/Today'
      required:
      - complete
      - ideal_attained
      - ideal_bound
      - ideal_point
      - method
      - resolution
      - runs
      - seconds
      - solutions
      - solvers
      - status
      - total_demand
      - warnings
    Fault:
      type: object
      properties:
        pointer:
          type: string
          description: A JSON Pointer into the body, or /query/NAME or /headers/NAME.
        detail:
          type: string
      required:
      - detail
      - pointer
    Problem:
      type: object
      properties:
        type:
          type: string
          description: urn:fmclp:problem:KIND. The manual lists the kinds; more may be added.
        title:
          type: string
        status:
          type: integer
        detail:
          type: string
        errors:
          type: array
          description: The first 50 faults.
          items:
            $ref: '#/components/schemas/Fault'
      required:
      - detail
      - status
      - title
      - type
    JobWeight:
      type: object
      properties:
        lambda:
          type: array
          description: One per component.
          items:
            type: number
        rho:
          type: number
      required:
      - lambda
      - rho
    JobCurve:
      type: object
      properties:
        max_sites:
          type: array
          items:
            type: integer
        budget:
          type: array
          items:
            type: array
            items:
              type: number
        add:
          type: array
          items:
            type: integer
        move:
          type: array
          items:
            type: integer
        close:
          type: array
          items:
            type: integer
        max_vehicles:
          type: array
          items:
            type: integer
    JobOptions:
      type: object
      properties:
        method:
          type: string
          description: One of tchebycheff, complete, crisp; more may be added.
        weights:
          type: array
          description: If the request gave any.
          items:
            $ref: '#/components/schemas/JobWeight'
        solver:
          type: string
          description: One of auto, gurobi, highs; more may be added.
        time_limit:
          type: number
        gap:
          type: number
        curve:
          $ref: '#/components/schemas/JobCurve'
        target_share:
          oneOf:
          - type: number
            exclusiveMinimum: 0
            maximum: 1
          - type: string
            enum:
            - all
      required:
      - gap
      - method
      - solver
      - time_limit
    Webhook:
      type: object
      properties:
        url:
          type: string
        state:
          type: string
          description: One of pending, delivered, failed; more may be added.
        attempts:
          type: integer
          description: The calls that were begun.
      required:
      - attempts
      - state
      - url
    Job:
      type: object
      properties:
        id:
          type: string
        name:
          type:
          - string
          - 'null'
          description: The instance's name.
        state:
          type: string
          enum:
          - queued
          - running
          - succeeded
          - failed
          - cancelled
          description: A job that reached its time limit has succeeded.
        created_at:
          type: string
          format: date-time
        started_at:
          type:
          - string
          - 'null'
          format: date-time
          description: Of the latest attempt.
        finished_at:
          type:
          - string
          - 'null'
          format: date-time
        expires_at:
          type:
          - string
          - 'null'
          format: date-time
          description: When the finished job is removed.
        attempts:
          type: integer
          description: Those begun, less those that a worker handed back.
        progress:
          $ref: '#/components/schemas/Progress'
        result:
          anyOf:
          - $ref: '#/components/schemas/Result'
          - type: 'null'
        error:
          anyOf:
          - $ref: '#/components/schemas/Problem'
          - type: 'null'
        options:
          $ref: '#/components/schemas/JobOptions'
        metadata:
          type: object
          description: As in the request.
          additionalProperties:
            type: string
        webhook:
          anyOf:
          - $ref: '#/components/schemas/Webhook'
          - type: 'null'
        priority:
          type: integer
          description: As in the request.
        jobs_ahead:
          type:
          - integer
          - 'null'
          description: While it is queued, how many of your jobs start before it.
      required:
      - attempts
      - created_at
      - error
      - expires_at
      - finished_at
      - id
      - jobs_ahead
      - metadata
      - name
      - options
      - priority
      - progress
      - result
      - started_at
      - state
      - webhook
    Event:
      type: object
      properties:
        type:
          type: string
          description: job.succeeded, job.failed or job.cancelled; more may be added.
        timestamp:
          type: string
          format: date-time
          description: When the job ended.
        data:
          $ref: '#/components/schemas/Job'
      required:
      - data
      - timestamp
      - type
    DemandPoint:
      type: object
      properties:
        id:
          description: Text or a whole number. 7 and "7" name the same thing.
          type:
          - string
          - integer
        x:
          type: number
          minimum: -1000000000000.0
          maximum: 1000000000000.0
        y:
          type: number
          minimum: -1000000000000.0
          maximum: 1000000000000.0
        lat:
          description: Degrees north.
          type: number
          minimum: -90
          maximum: 90
        lon:
          description: Degrees east.
          type: number
          minimum: -360
          maximum: 360
        demand:
          description: 'On every point, or on none: then it is 1.'
          $ref: '#/components/schemas/FuzzyNumber'
        region:
          description: For region_floors, and for a plan's coverage by region.
          type:
          - string
          - integer
          - 'null'
      required:
      - id
      additionalProperties: false
    Site:
      type: object
      properties:
        id:
          description: Text or a whole number. 7 and "7" name the same thing.
          type:
          - string
          - integer
        x:
          type: number
          minimum: -1000000000000.0
          maximum: 1000000000000.0
        y:
          type: number
          minimum: -1000000000000.0
          maximum: 1000000000000.0
        lat:
          description: Degrees north.
          type: number
          minimum: -90
          maximum: 90
        lon:
          description: Degrees east.
          type: number
          minimum: -360
          maximum: 360
        radius:
          description: 'Default: the instance''s radius.'
          $ref: '#/components/schemas/FuzzyNumber'
        cost:
          description: 'On every site, or on none: then it is 1.'
          $ref: '#/components/schemas/FuzzyNumber'
        required:
          description: Keeps the site open in every plan, counted against both limits.
          type: boolean
        group:
          description: For group_limits.
          type:
          - string
          - integer
          - 'null'
        capacity:
          description: 'The most demand that it can serve. Default: the instance''s, or unlimited.'
          $ref: '#/components/schemas/FuzzyNumber'
        existing:
          description: It stands today, and stays open unless move or close lets it shut. Without a cost, it costs
            0.
          type: boolean
        excluded:
          description: It never opens.
          type: boolean
        room:
          description: 'The most vehicles that it holds. Default: the instance''s, or any number.'
          type: integer
          minimum: 1
          maximum: 1000000
        vehicles:
          description: 'How many stand at an existing site today. Default: 1.'
          type: integer
          minimum: 0
          maximum: 1000000
      required:
      - id
      additionalProperties: false
    Distances:
      type: object
      properties:
        matrix:
          description: A row per demand point and a column per site. null is out of reach, also as a last component.
          type: array
          items:
            type: array
            items:
              oneOf:
              - type: number
                minimum: 0
              - type: array
                items:
                  type:
                  - number
                  - 'null'
                  minimum: 0
                minItems: 3
              - type: 'null'
        pairs:
          description: '[point id, site id, distance]; a pair that is not listed is out of reach, as is a null component.'
          type: array
          items:
            type: array
            prefixItems:
            - type:
              - string
              - integer
            - type:
              - string
              - integer
            - oneOf:
              - type: number
                minimum: 0
              - type: array
                items:
                  type:
                  - number
                  - 'null'
                  minimum: 0
                minItems: 3
            minItems: 3
            maxItems: 3
        metric:
          description: euclidean on x and y, or haversine (metres) on lat and lon.
          type: string
          enum:
          - euclidean
          - haversine
        spread:
          description: Widens a measured d to (d·(1 − below), d, d·(1 + above)).
          oneOf:
          - type: number
            minimum: 0
            maximum: 1
          - type: array
            items:
              type: number
              minimum: 0
              maximum: 1000000000000.0
            minItems: 2
            maxItems: 2
      additionalProperties: false
    DecayStep:
      type: object
      properties:
        within:
          description: How far this step reaches, as a share of the radius.
          type: number
          exclusiveMinimum: 0
          maximum: 1
        share:
          description: The share of a point's demand that counts there.
          type: number
          exclusiveMinimum: 0
          maximum: 1
      required:
      - share
      - within
      additionalProperties: false
    GroupLimit:
      type: object
      properties:
        min:
          description: 'The fewest sites of the group that open. Default: 0.'
          type: integer
          minimum: 0
          maximum: 1000000000000.0
        max:
          description: 'The most. Default: all.'
          type: integer
          minimum: 0
          maximum: 1000000000000.0
      additionalProperties: false
    Units:
      type: object
      properties:
        demand:
          description: Such as people.
          type: string
        distance:
          description: Such as min.
          type: string
        cost:
          description: Such as EUR.
          type: string
      additionalProperties: false
    Instance:
      type: object
      properties:
        demand_points:
          type: array
          items:
            $ref: '#/components/schemas/DemandPoint'
          minItems: 1
        sites:
          description: 'Default: a site at every demand point.'
          type: array
          items:
            $ref: '#/components/schemas/Site'
          minItems: 1
        distances:
          description: 'Default: crisp, by the coordinates.'
          $ref: '#/components/schemas/Distances'
        name:
          type:
          - string
          - 'null'
        radius:
          description: For the sites without their own.
          $ref: '#/components/schemas/FuzzyNumber'
        budget:
          description: The most that the open sites may cost, in every component.
          $ref: '#/components/schemas/FuzzyNumber'
        max_sites:
          description: The most sites that may open.
          type: integer
          minimum: 0
          maximum: 1000000000000.0
        alpha_levels:
          description: The L levels of polygonal numbers, rising from 0 to 1.
          type: array
          items:
            type: number
            minimum: 0
            maximum: 1
          minItems: 2
        coverage:
          description: 'Default: componentwise, the paper''s rule. With scenario, the components are true cases
            from the worst to the best.'
          type: string
          enum:
          - componentwise
          - scenario
        decay:
          description: 'Gradual coverage: within rises to 1, and share falls.'
          type: array
          items:
            $ref: '#/components/schemas/DecayStep'
          minItems: 1
        group_limits:
          description: How many sites open, by group; * is each group not named.
          type: object
          additionalProperties:
            $ref: '#/components/schemas/GroupLimit'
        region_floors:
          description: The least covered share in every component, by region; * is each region not named.
          type: object
          additionalProperties:
            type: number
            minimum: 0
            maximum: 1
        capacity:
          description: 'For the sites without their own. Default: unlimited.'
          $ref: '#/components/schemas/FuzzyNumber'
        min_spacing:
          description: No two open sites lie closer by their coordinates, unless each exists or is required.
          type: number
          minimum: 0
          maximum: 1000000000000.0
        add:
          description: How many more sites may be open than exist. With any of add, move and close, the others are
            0.
          type: integer
          minimum: 0
          maximum: 1000000000000.0
        move:
          description: How many existing sites may shut, each for a new one.
          type: integer
          minimum: 0
          maximum: 1000000000000.0
        close:
          description: How many existing sites shut with no new one in their place.
          type: integer
          minimum: 0
          maximum: 1000000000000.0
        busy:
          description: The share of the time for which a vehicle is out, from 0 to below 1. A point that n vehicles
            reach then counts with the share 1 − busy^n.
          $ref: '#/components/schemas/FuzzyNumber'
        max_vehicles:
          description: The fleet; it needs busy. Without it, each open site has one vehicle.
          type: integer
          minimum: 0
          maximum: 1000000
        room:
          description: 'For the sites without their own. Default: any number of vehicles.'
          type: integer
          minimum: 1
          maximum: 1000000
        units:
          description: Short texts for the report. They change no figure.
          $ref: '#/components/schemas/Units'
      required:
      - demand_points
      additionalProperties: false
    Weight:
      type: object
      properties:
        lambda:
          description: One per component.
          type: array
          items:
            type: number
            minimum: 0
            maximum: 1000000000000.0
          minItems: 3
        rho:
          description: 'The weight of the sum of all gaps. Default: 0.'
          type: number
          minimum: 0
          maximum: 1000000000000.0
      required:
      - lambda
      additionalProperties: false
    Curve:
      type: object
      properties:
        max_sites:
          description: Rising numbers of sites.
          type: array
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000.0
          minItems: 1
        budget:
          description: Rising budgets.
          type: array
          items:
            $ref: '#/components/schemas/FuzzyNumber'
          minItems: 1
        add:
          description: Rising numbers of sites to add.
          type: array
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000.0
          minItems: 1
        move:
          description: Rising numbers of sites to move.
          type: array
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000.0
          minItems: 1
        close:
          description: Rising numbers of sites to close.
          type: array
          items:
            type: integer
            minimum: 0
            maximum: 1000000000000.0
          minItems: 1
        max_vehicles:
          description: Rising numbers of vehicles.
          type: array
          items:
            type: integer
            minimum: 0
            maximum: 1000000
          minItems: 1
      additionalProperties: false
    Options:
      type: object
      properties:
        method:
          description: 'Default: tchebycheff.'
          type: string
          enum:
          - tchebycheff
          - complete
          - crisp
        weights:
          description: 'Default: 2K + 3 weights.'
          type: array
          items:
            $ref: '#/components/schemas/Weight'
          minItems: 1
        solver:
          description: 'Default: auto, Gurobi where its licence serves and else HiGHS.'
          type: string
          enum:
          - auto
          - gurobi
          - highs
        time_limit:
          description: 'Seconds for the whole job once it runs. Default: 600.'
          type: number
          minimum: 0
          maximum: 1000000000000.0
        gap:
          description: 'The job may end once it is proven within this share of the best. Default: 0.'
          type: number
          minimum: 0
          exclusiveMaximum: 1
        curve:
          description: Solve for each of these steps, in place of that limit of the instance.
          $ref: '#/components/schemas/Curve'
        target_share:
          description: Find the least likely cost that covers this share of the demand in every component; all is
            as much as all sites together cover.
          oneOf:
          - type: number
            exclusiveMinimum: 0
            maximum: 1
          - type: string
            enum:
            - all
        ties:
          description: 'Default: any. With nearest, each plan has the least mean_distance for its covered demand.'
          type: string
          enum:
          - any
          - nearest
      additionalProperties: false
    JobRequest:
      type: object
      properties:
        instance:
          $ref: '#/components/schemas/Instance'
        options:
          $ref: '#/components/schemas/Options'
        metadata:
          description: Pairs of short text of your own, to find the job by.
          type: object
          additionalProperties:
            type: string
          maxProperties: 16
        webhook:
          description: Gets one signed POST when the job ends. The operator must have listed its origin.
          type: string
          maxLength: 2000
        priority:
          description: 'Of your waiting jobs, those with a higher one start first. Default: 0.'
          type: integer
          minimum: -10
          maximum: 10
      required:
      - instance
      additionalProperties: false
    JobList:
      type: object
      properties:
        jobs:
          type: array
          description: Newest first; each result is null.
          items:
            $ref: '#/components/schemas/Job'
        next:
          type:
          - string
          - 'null'
          description: The cursor for the next page.
      required:
      - jobs
      - next
    Alternative:
      type: object
      properties:
        site:
          type:
          - string
          - integer
        change:
          type: array
          description: What the plan would then cover more, or less, per component.
          items:
            type: number
      required:
      - change
      - site
    OpenSite:
      type: object
      properties:
        site:
          type:
          - string
          - integer
        gain:
          type: array
          description: The demand that it adds to the sites before it.
          items:
            type: number
        loss:
          type: array
          description: The demand that the whole plan loses without it alone.
          items:
            type: number
        load:
          type: array
          description: The demand that it serves, with capacities.
          items:
            type: number
        alternatives:
          type: array
          description: Up to three sites that could best take its place within all limits and rules, by their likely
            change. Left out where they would take too long to work out.
          items:
            $ref: '#/components/schemas/Alternative'
      required:
      - gain
      - loss
      - site
    Region:
      type: object
      properties:
        region:
          type:
          - string
          - integer
        covered_demand:
          type: array
          description: One value per component.
          items:
            type: number
        covered_share:
          type: array
          description: Of the region's demand, per component.
          items:
            type: number
      required:
      - covered_demand
      - covered_share
      - region
    Assignment:
      type: object
      properties:
        point:
          type:
          - string
          - integer
        demand:
          type: array
          description: One value per component.
          items:
            type: number
        site:
          description: The nearest open site that covers the point; with capacities, the one that serves most of
            it.
          type:
          - string
          - integer
          - 'null'
        distance:
          type:
          - array
          - 'null'
          description: To that site. A component is null if it alone is out of reach.
          items:
            type:
            - number
            - 'null'
        share:
          type: array
          description: The part of the demand that is covered or served, from 0 to 1, per component.
          items:
            type: number
        covered:
          type: boolean
          description: Whether its likely share is above 0.
        share_today:
          type: array
          description: 'With existing sites: the share that they give it.'
          items:
            type: number
      required:
      - covered
      - demand
      - distance
      - point
      - share
      - site
    PlanDetail:
      type: object
      properties:
        open_sites:
          type: array
          description: In input order.
          items:
            type:
            - string
            - integer
        covered_demand:
          type: array
          description: One value per component, under the instance's rule of coverage.
          items:
            type: number
        covered_share:
          type: array
          description: Of the total demand, per component.
          items:
            type: number
        cost:
          type: array
          description: One value per component.
          items:
            type: number
        covered_points:
          type: integer
          description: Those with a likely share above 0.
        scenario_demand:
          type:
          - array
          - 'null'
          description: What the plan covers from the worst case to the best, whichever rule or method chose it.
            null where the job's distances cannot tell.
          items:
            type: number
        vehicles:
          type: array
          description: 'With busy: how many stand at each of open_sites.'
          items:
            type: integer
        added:
          type: array
          description: 'With existing sites: the new ones.'
          items:
            type:
            - string
            - integer
        closed:
          type: array
          description: The existing sites that shut.
          items:
            type:
            - string
            - integer
        change:
          type: array
          description: The covered demand less today's.
          items:
            type: number
        feasible:
          type: boolean
        violations:
          type: array
          description: A sentence for each limit or rule that the plan breaks.
          items:
            type: string
        sites:
          type: array
          description: The open sites, in the order to build them.
          items:
            $ref: '#/components/schemas/OpenSite'
        regions:
          type: array
          description: Where the points have regions.
          items:
            $ref: '#/components/schemas/Region'
        covered_twice:
          type: array
          description: The demand that two or more vehicles reach, or else sites.
          items:
            type: number
        mean_distance:
          type:
          - number
          - 'null'
          description: 'Of the covered points to their sites: the likely one, weighted by the likely covered demand.'
        max_distance:
          type:
          - number
          - 'null'
          description: The longest of those distances.
        today:
          description: 'With existing sites: what they cover.'
          $ref: '#/components/schemas/Today'
        newly_covered:
          type: array
          description: The demand that gains against today.
          items:
            type: number
        no_longer_covered:
          type: array
          description: The demand that loses against today.
          items:
            type: number
        assignments:
          type: array
          description: One per demand point.
          items:
            $ref: '#/components/schemas/Assignment'
      required:
      - assignments
      - cost
      - covered_demand
      - covered_points
      - covered_share
      - covered_twice
      - feasible
      - max_distance
      - mean_distance
      - open_sites
      - scenario_demand
      - sites
      - violations
    EvaluationRequest:
      type: object
      properties:
        instance:
          $ref: '#/components/schemas/Instance'
        open_sites:
          description: The ids of the sites to open.
          type: array
          items:
            type:
            - string
            - integer
        vehicles:
          description: 'With busy: how many stand at each of open_sites. Default: as many as today, or else one.'
          type: array
          items:
            type: integer
            minimum: 1
            maximum: 1000000
      required:
      - instance
      - open_sites
      additionalProperties: false
    Secret:
      type: object
      properties:
        secret:
          type: string
          description: whsec_ and Base64, as the libraries of Standard Webhooks take it.
      required:
      - secret
    Health:
      type: object
      properties:
        status:
          type: string
      required:
      - status
  responses:
    '400':
      description: The body is not JSON, is nested too deep, or is not the gzip that it claims to be.
      headers:
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    '401':
      description: The service has API keys, and none of them was sent.
      headers:
        WWW-Authenticate:
          $ref: '#/components/headers/WWW-Authenticate'
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    '404':
      description: No such job or solution, or it is another owner's.
      headers:
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    '409':
      description: The job has no result, or none yet.
      headers:
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    '413':
      description: The body is too large.
      headers:
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    '415':
      description: The Content-Encoding is neither gzip nor identity.
      headers:
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    '422':
      description: The request is invalid; errors gives each place and cause.
      headers:
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
          example:
            type: urn:fmclp:problem:invalid-request
            title: Unprocessable Entity
            status: 422
            detail: '/instance/sites/1/radius: Site "east": -2 is negative; it must be at least 0.'
            errors:
            - pointer: /instance/sites/1/radius
              detail: 'Site "east": -2 is negative; it must be at least 0.'
    '429':
      description: Too many unfinished jobs. Retry-After says when to try again.
      headers:
        Retry-After:
          $ref: '#/components/headers/Retry-After'
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
    '503':
      description: Redis is down or full, or the service is busy. Retry-After says when to try again.
      headers:
        Retry-After:
          $ref: '#/components/headers/Retry-After'
        X-Request-ID:
          $ref: '#/components/headers/X-Request-ID'
      content:
        application/problem+json:
          schema:
            $ref: '#/components/schemas/Problem'
  parameters:
    RequestId:
      name: X-Request-ID
      description: Up to 64 letters, digits, dots, hyphens and underscores. Any other is replaced.
      schema:
        type: string
      in: header
  headers:
    X-Request-ID:
      description: The request's own, or a new one. It stands in the service's log.
      required: true
      schema:
        type: string
    Location:
      description: The job's address.
      required: true
      schema:
        type: string
    Retry-After:
      description: Seconds.
      required: true
      schema:
        type: integer
    WWW-Authenticate:
      description: Bearer.
      required: true
      schema:
        type: string
  securitySchemes:
    apiKey:
      type: http
      scheme: bearer
webhooks:
  jobEnded:
    post:
      operationId: job_ended
      tags:
      - webhooks
      summary: A job has ended
      description: Sent to the job's webhook at least once. In data, result is null.
      parameters:
      - in: header
        name: webhook-id
        description: The same in every call for one job.
        required: true
        schema:
          type: string
      - in: header
        name: webhook-timestamp
        description: Of this call, in seconds since 1970.
        required: true
        schema:
          type: string
      - in: header
        name: webhook-signature
        description: As Standard Webhooks lays down, with your secret.
        required: true
        schema:
          type: string
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Event'
      responses:
        2XX:
          description: The call is delivered.
        default:
          description: The call is tried again, for up to a day.
      security: []
