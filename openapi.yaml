# Written by `npm run openapi` from the zod schemas.
openapi: 3.1.0
info:
  title: vsbdf2
  version: 1.1.0
  description: Solves a parabolic PDE with variable step-size BDF2 and says whether the answer can be trusted
  license:
    name: MIT
    identifier: MIT
components:
  securitySchemes:
    apiKey:
      type: http
      scheme: bearer
      description: One of API_KEYS
  schemas:
    Advice:
      type: object
      properties:
        description:
          type: string
        patch:
          type: object
          propertyNames:
            type: string
          additionalProperties: {}
          description: A JSON merge patch (RFC 7396) to the job's spec
      required:
        - description
        - patch
    Answer:
      type: object
      properties:
        unknowns:
          type: array
          items:
            type: string
        scheme:
          type: integer
          description: The most accurate scheme, counted from 0. Its fields are the answer's
        accuracy:
          description: What was asked for, if the service chose the levels
          type: object
          properties:
            relative:
              type: number
            absolute:
              type: number
          required:
            - relative
            - absolute
        holdsUntil:
          description: "Where the levels part company before the end: when they do"
          type: number
        probes:
          type: array
          items:
            type: object
            properties:
              t:
                type: number
              at:
                type: object
                propertyNames:
                  type: string
                additionalProperties:
                  type: number
                description: By the names of the axes, in their order
              unknown:
                type: string
              value:
                type: number
              error:
                description: An estimated bound on the whole error, of time and space. Null where nothing can be said
                type:
                  - number
                  - "null"
            required:
              - t
              - at
              - unknown
              - value
              - error
        quantities:
          type: array
          items:
            type: object
            properties:
              t:
                type: number
              name:
                type: string
              value:
                type: number
              error:
                description: An estimated bound on the whole error, of time and space. Null where nothing can be said
                type:
                  - number
                  - "null"
            required:
              - t
              - name
              - value
              - error
        fields:
          type: array
          items:
            type: object
            properties:
              t:
                type: number
              unknown:
                type: string
              min:
                type: number
              max:
                type: number
              mean:
                type: number
              scale:
                type: number
                description: The spread then, or a hundredth of that over the whole run if more
              error:
                description: As a root mean square over the domain
                type:
                  - number
                  - "null"
            required:
              - t
              - unknown
              - min
              - max
              - mean
              - scale
              - error
      required:
        - unknowns
        - scheme
        - probes
        - quantities
        - fields
    Delivery:
      type: object
      properties:
        url:
          type: string
        status:
          type: string
          enum:
            - pending
            - delivered
            - gone
            - failed
        attempts:
          type: array
          items:
            type: object
            properties:
              at:
                type: string
                format: date-time
              status:
                description: The receiver's HTTP status
                type: integer
              error:
                description: Why there was no answer
                type: string
            required:
              - at
        nextAttemptAt:
          anyOf:
            - type: string
              format: date-time
            - type: "null"
      required:
        - url
        - status
        - attempts
        - nextAttemptAt
    Field:
      type: object
      properties:
        t:
          type: number
        unknown:
          type: string
        axes:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: array
            items:
              type: number
          description: The nodes, by the names of the axes and in their order
        shape:
          type: array
          items:
            type: integer
        values:
          type: array
          items:
            type: number
          description: Flat, with the first axis the slow index
      required:
        - t
        - unknown
        - axes
        - shape
        - values
    Film:
      type: object
      properties:
        unknown:
          type: string
        axes:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: array
            items:
              type: number
          description: One or two, thinned
        cut:
          description: "In three dimensions: the plane that is shown, as in z = 0.5"
          type: string
        frames:
          type: array
          items:
            type: object
            properties:
              t:
                type: number
              min:
                type: number
              max:
                type: number
              levels:
                type: string
                description: Base64 of little-endian 16-bit integers, 0 at min and 65535 at max. The first axis is slow
            required:
              - t
              - min
              - max
              - levels
      required:
        - unknown
        - axes
        - frames
    History:
      type: object
      properties:
        t:
          type: array
          items:
            type: number
          description: From 0 to the end time. A long run is thinned
        k:
          type: array
          items:
            type: number
          description: The step that led to t; 0 at t = 0
        r:
          type: array
          items:
            type: number
          description: Its ratio to the step before; 0 where there is none
        normH:
          type: array
          items:
            type: number
          description: L2 norm of the solution
        normV:
          type: array
          items:
            type: number
          description: H1 seminorm of the solution
        errorH:
          anyOf:
            - type: array
              items:
                type: number
            - type: "null"
          description: L2 norm of the error; null with no exact solution
        errorV:
          anyOf:
            - type: array
              items:
                type: number
            - type: "null"
          description: H1 seminorm of the error; null with no exact solution
        byUnknown:
          description: In a system. The norms above are the first's
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: object
            properties:
              normH:
                type: array
                items:
                  type: number
                description: L2 norm of the solution
              normV:
                type: array
                items:
                  type: number
                description: H1 seminorm of the solution
              errorH:
                anyOf:
                  - type: array
                    items:
                      type: number
                  - type: "null"
                description: L2 norm of the error; null with no exact solution
              errorV:
                anyOf:
                  - type: array
                    items:
                      type: number
                  - type: "null"
                description: H1 seminorm of the error; null with no exact solution
            required:
              - normH
              - normV
              - errorH
              - errorV
      required:
        - t
        - k
        - r
        - normH
        - normV
        - errorH
        - errorV
    Job:
      type: object
      properties:
        id:
          type: string
        name:
          type:
            - string
            - "null"
        labels:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: string
        status:
          type: string
          enum:
            - queued
            - running
            - succeeded
            - failed
            - cancelled
        progress:
          type: number
          minimum: 0
          maximum: 1
        createdAt:
          type: string
          format: date-time
        startedAt:
          anyOf:
            - type: string
              format: date-time
            - type: "null"
        finishedAt:
          anyOf:
            - type: string
              format: date-time
            - type: "null"
        expiresAt:
          anyOf:
            - type: string
              format: date-time
            - type: "null"
          description: When the job is removed. Set once it has ended
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
        verdict:
          $ref: "#/components/schemas/Verdict"
        error:
          type: object
          properties:
            code:
              type: string
            message:
              type: string
          required:
            - code
            - message
        links:
          type: object
          properties:
            self:
              type: string
            events:
              type: string
            result:
              type: string
            cancel:
              type: string
          required:
            - self
            - events
            - result
            - cancel
        webhook:
          $ref: "#/components/schemas/Delivery"
        spec:
          $ref: "#/components/schemas/Spec"
      required:
        - id
        - name
        - labels
        - status
        - progress
        - createdAt
        - startedAt
        - finishedAt
        - expiresAt
        - warnings
        - links
        - spec
    JobPage:
      type: object
      properties:
        items:
          type: array
          items:
            $ref: "#/components/schemas/Job"
        nextCursor:
          type:
            - string
            - "null"
      required:
        - items
        - nextCursor
    Mesh:
      oneOf:
        - type: object
          properties:
            kind:
              type: string
              const: uniform
          required:
            - kind
        - type: object
          properties:
            kind:
              type: string
              const: graded
            exponent:
              type: number
              exclusiveMinimum: 0
              description: t_n = T (n/N)^exponent
          required:
            - kind
            - exponent
        - type: object
          properties:
            kind:
              type: string
              const: geometric
            ratio:
              type: number
              exclusiveMinimum: 0
          required:
            - kind
            - ratio
        - type: object
          properties:
            kind:
              type: string
              const: random
            seed:
              type: integer
            maxRatio:
              type: number
              minimum: 1
          required:
            - kind
        - type: object
          properties:
            kind:
              type: string
              const: custom
            times:
              minItems: 1
              type: array
              items:
                description: A number, or a constant expression such as "2*pi"
                type:
                  - number
                  - string
              description: Increasing, from 0 to endTime
            refinements:
              description: Further levels, each halving every step
              type: integer
              minimum: 0
              maximum: 30
          required:
            - kind
            - times
        - type: object
          properties:
            kind:
              type: string
              const: adaptive
            tolerance:
              anyOf:
                - type: number
                  minimum: 1e-14
                  maximum: 1
                - minItems: 1
                  type: array
                  items:
                    type: number
                    minimum: 1e-14
                    maximum: 1
            maxRatio:
              type: number
              exclusiveMinimum: 1
            maxStep:
              type: number
              exclusiveMinimum: 0
            maxOrder:
              description: By default 2
              type: integer
              minimum: 1
              maximum: 5
          required:
            - kind
    MeshFacts:
      type: object
      properties:
        kFirst:
          type: number
        kMin:
          type: number
        kMax:
          type: number
          description: The largest step after the first, as in the theorems
        rMax:
          type: number
        phi:
          type: number
      required:
        - kFirst
        - kMin
        - kMax
        - rMax
        - phi
    MeshInput:
      oneOf:
        - type: object
          properties:
            kind:
              type: string
              const: uniform
          required:
            - kind
          additionalProperties: false
        - type: object
          properties:
            kind:
              type: string
              const: graded
            exponent:
              type: number
              exclusiveMinimum: 0
              description: t_n = T (n/N)^exponent
          required:
            - kind
            - exponent
          additionalProperties: false
        - type: object
          properties:
            kind:
              type: string
              const: geometric
            ratio:
              type: number
              exclusiveMinimum: 0
          required:
            - kind
            - ratio
          additionalProperties: false
        - type: object
          properties:
            kind:
              type: string
              const: random
            seed:
              type: integer
            maxRatio:
              type: number
              minimum: 1
          required:
            - kind
          additionalProperties: false
        - type: object
          properties:
            kind:
              type: string
              const: custom
            times:
              minItems: 1
              type: array
              items:
                description: A number, or a constant expression such as "2*pi"
                type:
                  - number
                  - string
              description: Increasing, from 0 to endTime
            refinements:
              description: Further levels, each halving every step
              type: integer
              minimum: 0
              maximum: 30
          required:
            - kind
            - times
          additionalProperties: false
        - type: object
          properties:
            kind:
              type: string
              const: adaptive
            tolerance:
              anyOf:
                - type: number
                  minimum: 1e-14
                  maximum: 1
                - minItems: 1
                  type: array
                  items:
                    type: number
                    minimum: 1e-14
                    maximum: 1
            maxRatio:
              type: number
              exclusiveMinimum: 1
            maxStep:
              type: number
              exclusiveMinimum: 0
            maxOrder:
              description: By default 2
              type: integer
              minimum: 1
              maximum: 5
          required:
            - kind
          additionalProperties: false
    Norms:
      type: object
      properties:
        linfH:
          type:
            - number
            - "null"
        linfV:
          type:
            - number
            - "null"
        l2V:
          type:
            - number
            - "null"
        l2HH:
          type:
            - number
            - "null"
        finalH:
          type:
            - number
            - "null"
        finalV:
          type:
            - number
            - "null"
      required:
        - linfH
        - linfV
        - l2V
        - l2HH
        - finalH
        - finalV
    Probe:
      type: object
      properties:
        t:
          type: number
        at:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: number
          description: By the names of the axes, in their order
        u:
          type: number
          description: Of the first unknown, whatever its name
        byUnknown:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: number
        richardson:
          type: object
          properties:
            order:
              type: number
              description: "The order assumed: the observed one, at most the expected one"
            error:
              type: number
              description: Richardson's estimate of the error
            gci:
              description: Grid convergence index, relative; null where the value is 0
              type:
                - number
                - "null"
            extrapolated:
              type: number
          required:
            - order
            - error
            - gci
            - extrapolated
      required:
        - t
        - at
        - u
    Problem:
      type: object
      properties:
        type:
          type: string
        title:
          type: string
        status:
          type: integer
        detail:
          type: string
        errors:
          description: For a spec that is wrong or past a limit
          type: array
          items:
            $ref: "#/components/schemas/SpecIssue"
      required:
        - type
        - title
        - status
        - detail
    Quantity:
      type: object
      properties:
        integral:
          type:
            - string
            - number
        mean:
          type:
            - string
            - number
        min:
          type:
            - string
            - number
        max:
          type:
            - string
            - number
        value:
          type:
            - string
            - number
        at:
          description: A point, or with only some axes a slice or face
          type: object
          propertyNames:
            type: string
          additionalProperties:
            description: A number, or a constant expression such as "2*pi"
            type:
              - number
              - string
      description: One of integral, mean, min, max and value
    QuantityInput:
      type: object
      properties:
        integral:
          type:
            - string
            - number
        mean:
          type:
            - string
            - number
        min:
          type:
            - string
            - number
        max:
          type:
            - string
            - number
        value:
          type:
            - string
            - number
        at:
          description: A point, or with only some axes a slice or face
          type: object
          propertyNames:
            type: string
          additionalProperties:
            description: A number, or a constant expression such as "2*pi"
            type:
              - number
              - string
      additionalProperties: false
      description: One of integral, mean, min, max and value
    Result:
      type: object
      properties:
        version:
          type: string
        answer:
          description: Absent only from results that release 1.0 stored
          $ref: "#/components/schemas/Answer"
        reference:
          type: string
          enum:
            - exact
            - successive-levels
            - none
        verdict:
          $ref: "#/components/schemas/Verdict"
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
        schemes:
          type: array
          items:
            $ref: "#/components/schemas/SchemeResult"
      required:
        - version
        - reference
        - verdict
        - warnings
        - schemes
    Richardson:
      type: object
      properties:
        order:
          type: number
          description: "The order assumed: the observed one, at most the expected one"
        error:
          type: number
          description: Richardson's estimate of the error
        gci:
          description: Grid convergence index, relative; null where the value is 0
          type:
            - number
            - "null"
      required:
        - order
        - error
        - gci
    Run:
      type: object
      properties:
        steps:
          type: integer
        cells:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: number
          description: By the names of the axes, in their order
        tolerance:
          description: Of an adaptive mesh
          type: number
        errors:
          anyOf:
            - $ref: "#/components/schemas/Norms"
            - type: "null"
          description: "With no exact solution: estimates, null in the norms that the levels cannot give"
        errorsByUnknown:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            anyOf:
              - $ref: "#/components/schemas/Norms"
              - type: "null"
        ordersByUnknown:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            anyOf:
              - $ref: "#/components/schemas/Norms"
              - type: "null"
        orders:
          anyOf:
            - $ref: "#/components/schemas/Norms"
            - type: "null"
          description: Signed. Null in a norm whose error is 0
        richardson:
          description: "Finest run with no exact solution: for finalH"
          $ref: "#/components/schemas/Richardson"
        mesh:
          $ref: "#/components/schemas/MeshFacts"
        gamma:
          description: The bound on the lower-order terms; null if there is none
          type:
            - number
            - "null"
        theorems:
          type: array
          items:
            $ref: "#/components/schemas/TheoremCheck"
        final:
          type: object
          properties:
            min:
              type: number
            max:
              type: number
            mean:
              type: number
            normH:
              type: number
          required:
            - min
            - max
            - mean
            - normH
        finalByUnknown:
          type: object
          propertyNames:
            type: string
          additionalProperties:
            type: object
            properties:
              min:
                type: number
              max:
                type: number
              mean:
                type: number
              normH:
                type: number
            required:
              - min
              - max
              - mean
              - normH
        probes:
          type: array
          items:
            $ref: "#/components/schemas/Probe"
        work:
          type: object
          properties:
            seconds:
              type: number
            iterations:
              type: integer
            rejectedSteps:
              type: integer
          required:
            - seconds
            - iterations
            - rejectedSteps
      required:
        - steps
        - cells
        - errors
        - orders
        - mesh
        - gamma
        - theorems
        - final
        - probes
        - work
    SchemeResult:
      type: object
      properties:
        name:
          type: string
        refines:
          type: string
          enum:
            - time
            - space
            - both
            - tolerance
            - nothing
        verdict:
          $ref: "#/components/schemas/Verdict"
        expectedOrders:
          type: object
          properties:
            linfH:
              type: number
            linfV:
              type: number
            l2V:
              type: number
            l2HH:
              type: number
            finalH:
              type: number
            finalV:
              type: number
          required:
            - linfH
            - linfV
            - l2V
            - l2HH
            - finalH
            - finalV
        runs:
          type: array
          items:
            $ref: "#/components/schemas/Run"
          description: Coarse to fine
      required:
        - name
        - refines
        - verdict
        - expectedOrders
        - runs
    Spec:
      type: object
      properties:
        name:
          type: string
          maxLength: 500
        labels:
          type: object
          propertyNames:
            type: string
            minLength: 1
            maxLength: 200
          additionalProperties:
            type: string
            maxLength: 500
        problem:
          type: object
          properties:
            equation:
              anyOf:
                - type: string
                - minItems: 1
                  type: array
                  items:
                    type: string
              description: Such as rho*c*T_t = div(k*grad(T)) + q. A list for a system
            parameters:
              description: "By name: a number, a formula, a vector or a matrix"
              type: object
              propertyNames:
                type: string
              additionalProperties:
                anyOf:
                  - description: A number, or a constant expression such as "2*pi"
                    type:
                      - number
                      - string
                  - type: array
                    items:
                      anyOf:
                        - description: A number, or a constant expression such as "2*pi"
                          type:
                            - number
                            - string
                        - type: array
                          items:
                            description: A number, or a constant expression such as "2*pi"
                            type:
                              - number
                              - string
            tables:
              description: Measured data by name, called as Ts(t) or k(T)
              type: object
              propertyNames:
                type: string
              additionalProperties:
                $ref: "#/components/schemas/Table"
            coordinates:
              description: By default cartesian. Otherwise the radius comes first
              type: string
              enum:
                - cartesian
                - cylindrical
                - spherical
            domain:
              type: object
              propertyNames:
                type: string
              additionalProperties:
                minItems: 2
                maxItems: 2
                type: array
                items:
                  description: A number, or a constant expression such as "2*pi"
                  type:
                    - number
                    - string
              description: The ends of one to three axes, by name
            endTime:
              description: A number, or a constant expression such as "2*pi"
              type:
                - number
                - string
            boundary:
              description: For every face, or a map by xmin, xmax, x (both ends) and default
              anyOf:
                - anyOf:
                    - type: string
                      description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                    - minItems: 1
                      type: array
                      items:
                        type: string
                        description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    anyOf:
                      - anyOf:
                          - type: string
                            description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                          - minItems: 1
                            type: array
                            items:
                              type: string
                              description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                      - type: object
                        propertyNames:
                          type: string
                        additionalProperties:
                          anyOf:
                            - type: string
                              description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                            - minItems: 1
                              type: array
                              items:
                                type: string
                                description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                    description: One condition, a list, or a map by unknown
            initial:
              description: For every unknown, or a map by unknown. By default, exact at t = 0
              anyOf:
                - anyOf:
                    - type:
                        - string
                        - number
                    - type: array
                      items:
                        anyOf:
                          - description: A number, or a constant expression such as "2*pi"
                            type:
                              - number
                              - string
                          - type: array
                            items:
                              anyOf:
                                - description: A number, or a constant expression such as "2*pi"
                                  type:
                                    - number
                                    - string
                                - type: array
                                  items:
                                    description: A number, or a constant expression such as "2*pi"
                                    type:
                                      - number
                                      - string
                      description: Values on evenly spaced nodes, nested by axis
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    anyOf:
                      - type:
                          - string
                          - number
                      - type: array
                        items:
                          anyOf:
                            - description: A number, or a constant expression such as "2*pi"
                              type:
                                - number
                                - string
                            - type: array
                              items:
                                anyOf:
                                  - description: A number, or a constant expression such as "2*pi"
                                    type:
                                      - number
                                      - string
                                  - type: array
                                    items:
                                      description: A number, or a constant expression such as "2*pi"
                                      type:
                                        - number
                                        - string
                        description: Values on evenly spaced nodes, nested by axis
            exact:
              anyOf:
                - type:
                    - string
                    - number
                - type: array
                  items:
                    type:
                      - string
                      - number
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    type:
                      - string
                      - number
            manufacture:
              description: Add the forcing that makes exact solve the equation, or the equation on the grid
              type: string
              enum:
                - continuous
                - discrete
          required:
            - equation
            - domain
            - endTime
        accuracy:
          anyOf:
            - type: number
              minimum: 1e-12
              maximum: 1
              description: The relative accuracy
            - type: object
              properties:
                relative:
                  description: As a share of each unknown's scale
                  type: number
                  minimum: 0
                  maximum: 1
                absolute:
                  type: number
                  minimum: 0
                maxSeconds:
                  description: The budget, counted in work. By default 20
                  type: number
                  exclusiveMinimum: 0
          description: Have the service choose grids and steps until every error is within this
        space:
          type: object
          properties:
            method:
              type: string
              enum:
                - finite-difference
                - fourier
            cells:
              anyOf:
                - anyOf:
                    - type: integer
                      minimum: 2
                    - minItems: 1
                      type: array
                      items:
                        type: integer
                        minimum: 2
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    anyOf:
                      - type: integer
                        minimum: 2
                      - minItems: 1
                        type: array
                        items:
                          type: integer
                          minimum: 2
              description: A count for every axis, or a map by axis. A list in place of a count refines space
            stretch:
              description: By axis
              type: object
              propertyNames:
                type: string
              additionalProperties:
                type: object
                properties:
                  toward:
                    anyOf:
                      - description: A number, or a constant expression such as "2*pi"
                        type:
                          - number
                          - string
                      - minItems: 1
                        maxItems: 20
                        type: array
                        items:
                          description: A number, or a constant expression such as "2*pi"
                          type:
                            - number
                            - string
                    description: 'Where the cells are narrowest: a coordinate, a list, "min", "max" or "ends"'
                  ratio:
                    description: The widest cell over the narrowest. By default 10
                    type: number
                    minimum: 1
                    maximum: 100000000
                required:
                  - toward
            nodes:
              description: "By axis: increasing, from one end to the other"
              type: object
              propertyNames:
                type: string
              additionalProperties:
                minItems: 3
                type: array
                items:
                  description: A number, or a constant expression such as "2*pi"
                  type:
                    - number
                    - string
        time:
          type: object
          properties:
            steps:
              anyOf:
                - type: integer
                  minimum: 1
                - minItems: 1
                  type: array
                  items:
                    type: integer
                    minimum: 1
              description: A count, or a list to refine time
            schemes:
              minItems: 1
              type: array
              items:
                type: object
                properties:
                  name:
                    type: string
                    maxLength: 200
                  mesh:
                    $ref: "#/components/schemas/Mesh"
                  start:
                    type: string
                    enum:
                      - backward-euler
                      - trapezoidal
        output:
          type: object
          properties:
            probes:
              description: Points, by axis
              maxItems: 10000
              type: array
              items:
                type: object
                propertyNames:
                  type: string
                additionalProperties:
                  description: A number, or a constant expression such as "2*pi"
                  type:
                    - number
                    - string
            times:
              anyOf:
                - maxItems: 10000
                  type: array
                  items:
                    description: A number, or a constant expression such as "2*pi"
                    type:
                      - number
                      - string
                - type: object
                  properties:
                    count:
                      description: So many even intervals from 0 to the end
                      type: integer
                      minimum: 1
                      exclusiveMaximum: 10000
                    every:
                      description: The interval
                      type:
                        - number
                        - string
              description: When to sample; by default the end
            quantities:
              description: By name
              type: object
              propertyNames:
                type: string
              additionalProperties:
                $ref: "#/components/schemas/Quantity"
        expect:
          type: object
          properties:
            order:
              type: number
            orderTolerance:
              description: By default 0.1
              type: number
              minimum: 0
            maxError:
              type: number
              minimum: 0
            norms:
              minItems: 1
              type: array
              items:
                type: string
                enum:
                  - linfH
                  - linfV
                  - l2V
                  - l2HH
                  - finalH
                  - finalV
        webhook:
          type: object
          properties:
            url:
              type: string
              maxLength: 2000
              description: http or https
            secret:
              description: whsec_ and base64. Never shown again
              type: string
              maxLength: 500
          required:
            - url
      required:
        - problem
    SpecInput:
      type: object
      properties:
        name:
          type: string
          maxLength: 500
        labels:
          type: object
          propertyNames:
            type: string
            minLength: 1
            maxLength: 200
          additionalProperties:
            type: string
            maxLength: 500
        problem:
          type: object
          properties:
            equation:
              anyOf:
                - type: string
                - minItems: 1
                  type: array
                  items:
                    type: string
              description: Such as rho*c*T_t = div(k*grad(T)) + q. A list for a system
            parameters:
              description: "By name: a number, a formula, a vector or a matrix"
              type: object
              propertyNames:
                type: string
              additionalProperties:
                anyOf:
                  - description: A number, or a constant expression such as "2*pi"
                    type:
                      - number
                      - string
                  - type: array
                    items:
                      anyOf:
                        - description: A number, or a constant expression such as "2*pi"
                          type:
                            - number
                            - string
                        - type: array
                          items:
                            description: A number, or a constant expression such as "2*pi"
                            type:
                              - number
                              - string
            tables:
              description: Measured data by name, called as Ts(t) or k(T)
              type: object
              propertyNames:
                type: string
              additionalProperties:
                $ref: "#/components/schemas/TableInput"
            coordinates:
              description: By default cartesian. Otherwise the radius comes first
              type: string
              enum:
                - cartesian
                - cylindrical
                - spherical
            domain:
              type: object
              propertyNames:
                type: string
              additionalProperties:
                minItems: 2
                maxItems: 2
                type: array
                items:
                  description: A number, or a constant expression such as "2*pi"
                  type:
                    - number
                    - string
              description: The ends of one to three axes, by name
            endTime:
              description: A number, or a constant expression such as "2*pi"
              type:
                - number
                - string
            boundary:
              description: For every face, or a map by xmin, xmax, x (both ends) and default
              anyOf:
                - anyOf:
                    - type: string
                      description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                    - minItems: 1
                      type: array
                      items:
                        type: string
                        description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    anyOf:
                      - anyOf:
                          - type: string
                            description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                          - minItems: 1
                            type: array
                            items:
                              type: string
                              description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                      - type: object
                        propertyNames:
                          type: string
                        additionalProperties:
                          anyOf:
                            - type: string
                              description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                            - minItems: 1
                              type: array
                              items:
                                type: string
                                description: '"periodic", "dirichlet", "neumann", "no-flux", "insulated", or an equation such as "T = 20"'
                    description: One condition, a list, or a map by unknown
            initial:
              description: For every unknown, or a map by unknown. By default, exact at t = 0
              anyOf:
                - anyOf:
                    - type:
                        - string
                        - number
                    - type: array
                      items:
                        anyOf:
                          - description: A number, or a constant expression such as "2*pi"
                            type:
                              - number
                              - string
                          - type: array
                            items:
                              anyOf:
                                - description: A number, or a constant expression such as "2*pi"
                                  type:
                                    - number
                                    - string
                                - type: array
                                  items:
                                    description: A number, or a constant expression such as "2*pi"
                                    type:
                                      - number
                                      - string
                      description: Values on evenly spaced nodes, nested by axis
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    anyOf:
                      - type:
                          - string
                          - number
                      - type: array
                        items:
                          anyOf:
                            - description: A number, or a constant expression such as "2*pi"
                              type:
                                - number
                                - string
                            - type: array
                              items:
                                anyOf:
                                  - description: A number, or a constant expression such as "2*pi"
                                    type:
                                      - number
                                      - string
                                  - type: array
                                    items:
                                      description: A number, or a constant expression such as "2*pi"
                                      type:
                                        - number
                                        - string
                        description: Values on evenly spaced nodes, nested by axis
            exact:
              anyOf:
                - type:
                    - string
                    - number
                - type: array
                  items:
                    type:
                      - string
                      - number
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    type:
                      - string
                      - number
            manufacture:
              description: Add the forcing that makes exact solve the equation, or the equation on the grid
              type: string
              enum:
                - continuous
                - discrete
          required:
            - equation
            - domain
            - endTime
          additionalProperties: false
        accuracy:
          anyOf:
            - type: number
              minimum: 1e-12
              maximum: 1
              description: The relative accuracy
            - type: object
              properties:
                relative:
                  description: As a share of each unknown's scale
                  type: number
                  minimum: 0
                  maximum: 1
                absolute:
                  type: number
                  minimum: 0
                maxSeconds:
                  description: The budget, counted in work. By default 20
                  type: number
                  exclusiveMinimum: 0
              additionalProperties: false
          description: Have the service choose grids and steps until every error is within this
        space:
          type: object
          properties:
            method:
              type: string
              enum:
                - finite-difference
                - fourier
            cells:
              anyOf:
                - anyOf:
                    - type: integer
                      minimum: 2
                    - minItems: 1
                      type: array
                      items:
                        type: integer
                        minimum: 2
                - type: object
                  propertyNames:
                    type: string
                  additionalProperties:
                    anyOf:
                      - type: integer
                        minimum: 2
                      - minItems: 1
                        type: array
                        items:
                          type: integer
                          minimum: 2
              description: A count for every axis, or a map by axis. A list in place of a count refines space
            stretch:
              description: By axis
              type: object
              propertyNames:
                type: string
              additionalProperties:
                type: object
                properties:
                  toward:
                    anyOf:
                      - description: A number, or a constant expression such as "2*pi"
                        type:
                          - number
                          - string
                      - minItems: 1
                        maxItems: 20
                        type: array
                        items:
                          description: A number, or a constant expression such as "2*pi"
                          type:
                            - number
                            - string
                    description: 'Where the cells are narrowest: a coordinate, a list, "min", "max" or "ends"'
                  ratio:
                    description: The widest cell over the narrowest. By default 10
                    type: number
                    minimum: 1
                    maximum: 100000000
                required:
                  - toward
                additionalProperties: false
            nodes:
              description: "By axis: increasing, from one end to the other"
              type: object
              propertyNames:
                type: string
              additionalProperties:
                minItems: 3
                type: array
                items:
                  description: A number, or a constant expression such as "2*pi"
                  type:
                    - number
                    - string
          additionalProperties: false
        time:
          type: object
          properties:
            steps:
              anyOf:
                - type: integer
                  minimum: 1
                - minItems: 1
                  type: array
                  items:
                    type: integer
                    minimum: 1
              description: A count, or a list to refine time
            schemes:
              minItems: 1
              type: array
              items:
                type: object
                properties:
                  name:
                    type: string
                    maxLength: 200
                  mesh:
                    $ref: "#/components/schemas/MeshInput"
                  start:
                    type: string
                    enum:
                      - backward-euler
                      - trapezoidal
                additionalProperties: false
          additionalProperties: false
        output:
          type: object
          properties:
            probes:
              description: Points, by axis
              maxItems: 10000
              type: array
              items:
                type: object
                propertyNames:
                  type: string
                additionalProperties:
                  description: A number, or a constant expression such as "2*pi"
                  type:
                    - number
                    - string
            times:
              anyOf:
                - maxItems: 10000
                  type: array
                  items:
                    description: A number, or a constant expression such as "2*pi"
                    type:
                      - number
                      - string
                - type: object
                  properties:
                    count:
                      description: So many even intervals from 0 to the end
                      type: integer
                      minimum: 1
                      exclusiveMaximum: 10000
                    every:
                      description: The interval
                      type:
                        - number
                        - string
                  additionalProperties: false
              description: When to sample; by default the end
            quantities:
              description: By name
              type: object
              propertyNames:
                type: string
              additionalProperties:
                $ref: "#/components/schemas/QuantityInput"
          additionalProperties: false
        expect:
          type: object
          properties:
            order:
              type: number
            orderTolerance:
              description: By default 0.1
              type: number
              minimum: 0
            maxError:
              type: number
              minimum: 0
            norms:
              minItems: 1
              type: array
              items:
                type: string
                enum:
                  - linfH
                  - linfV
                  - l2V
                  - l2HH
                  - finalH
                  - finalV
          additionalProperties: false
        webhook:
          type: object
          properties:
            url:
              type: string
              maxLength: 2000
              description: http or https
            secret:
              description: whsec_ and base64. Never shown again
              type: string
              maxLength: 500
          required:
            - url
          additionalProperties: false
      required:
        - problem
      additionalProperties: false
      examples:
        - problem:
            equation: u_t = u_xx
            domain:
              x:
                - 0
                - pi
            endTime: 1
            boundary: u = 0
            exact: exp(-t)*sin(x)
    SpecIssue:
      type: object
      properties:
        pointer:
          type: string
          description: JSON Pointer to the field, such as /problem/equation
        detail:
          type: string
        column:
          description: "Inside an expression: the character, counted from 1"
          type: integer
      required:
        - pointer
        - detail
    Table:
      anyOf:
        - type: string
          description: The text of a CSV file
        - type: array
          items:
            type: array
            items:
              description: A number, or a constant expression such as "2*pi"
              type:
                - number
                - string
          description: Rows of two numbers
        - type: object
          properties:
            text:
              description: The text of a CSV file
              type: string
            file:
              description: A CSV file beside the spec. Only the command line reads one
              type: string
            columns:
              description: The two to take, by heading or counted from 1
              minItems: 2
              maxItems: 2
              type: array
              items:
                anyOf:
                  - type: integer
                    minimum: 1
                  - type: string
            decimal:
              description: The decimal mark, where the text leaves it in doubt
              type: string
              enum:
                - .
                - ","
    TableInput:
      anyOf:
        - type: string
          description: The text of a CSV file
        - type: array
          items:
            type: array
            items:
              description: A number, or a constant expression such as "2*pi"
              type:
                - number
                - string
          description: Rows of two numbers
        - type: object
          properties:
            text:
              description: The text of a CSV file
              type: string
            file:
              description: A CSV file beside the spec. Only the command line reads one
              type: string
            columns:
              description: The two to take, by heading or counted from 1
              minItems: 2
              maxItems: 2
              type: array
              items:
                anyOf:
                  - type: integer
                    minimum: 1
                  - type: string
            decimal:
              description: The decimal mark, where the text leaves it in doubt
              type: string
              enum:
                - .
                - ","
          additionalProperties: false
    TheoremCheck:
      type: object
      properties:
        id:
          type: string
        applies:
          type: boolean
        why:
          type: string
        bound:
          description: Both sides of the stability inequality, on the computed solution
          type: object
          properties:
            left:
              type: number
            right:
              type: number
          required:
            - left
            - right
      required:
        - id
        - applies
        - why
    Validation:
      type: object
      properties:
        spec:
          description: With defaults filled in
          $ref: "#/components/schemas/Spec"
        forcing:
          description: What manufacture adds to the right-hand side, as an expression
          type:
            - string
            - "null"
        latex:
          type: object
          properties:
            equation:
              type: string
            exact:
              type:
                - string
                - "null"
            forcing:
              type:
                - string
                - "null"
          required:
            - equation
            - exact
            - forcing
        schemes:
          type: array
          items:
            type: object
            properties:
              name:
                type: string
              runs:
                type: array
                items:
                  type: object
                  properties:
                    cells:
                      type: object
                      propertyNames:
                        type: string
                      additionalProperties:
                        type: number
                      description: By the names of the axes, in their order
                    steps:
                      anyOf:
                        - type: integer
                        - type: "null"
                      description: Null on an adaptive mesh
                    mesh:
                      anyOf:
                        - $ref: "#/components/schemas/MeshFacts"
                        - type: "null"
                  required:
                    - cells
                    - steps
                    - mesh
            required:
              - name
              - runs
        cost:
          type: object
          properties:
            runs:
              type: integer
            work:
              type: number
              description: Grid points times steps, over all runs
            seconds:
              type: number
              description: A rough estimate, on one thread
            memoryBytes:
              type: number
              description: Of the largest task
            outputBytes:
              type: number
          required:
            - runs
            - work
            - seconds
            - memoryBytes
            - outputBytes
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - spec
        - forcing
        - latex
        - schemes
        - cost
        - warnings
    Verdict:
      type: object
      properties:
        status:
          type: string
          enum:
            - pass
            - fail
            - inconclusive
            - unchecked
        reasons:
          type: array
          items:
            type: object
            properties:
              code:
                type: string
              message:
                type: string
              advice:
                $ref: "#/components/schemas/Advice"
            required:
              - code
              - message
      required:
        - status
        - reasons
    Warning:
      type: object
      properties:
        code:
          type: string
        message:
          type: string
        pointer:
          type: string
      required:
        - code
        - message
paths:
  /healthz:
    get:
      operationId: getHealth
      summary: Whether the process answers
      security: []
      responses:
        "200":
          description: It does
          content:
            application/json:
              schema:
                type: object
                properties:
                  status:
                    type: string
                    enum:
                      - ok
                  version:
                    type: string
                required:
                  - status
                  - version
  /readyz:
    get:
      operationId: getReadiness
      summary: Whether requests can be served, and the state of the store
      security: []
      responses:
        "200":
          description: They can, though a full store takes no new job
          content:
            application/json:
              schema:
                type: object
                properties:
                  status:
                    type: string
                    enum:
                      - ready
                  store:
                    type: object
                    properties:
                      kind:
                        type: string
                        enum:
                          - external
                          - redis-server
                          - in-process
                      persistence:
                        type: string
                        enum:
                          - aof
                          - snapshots
                          - none
                          - unknown
                      durable:
                        type: boolean
                        description: Whether acknowledged jobs outlive a crash of the store
                      full:
                        type: boolean
                        description: While it is, new jobs are refused; reading and deleting still work
                      warnings:
                        type: array
                        items:
                          type: string
                    required:
                      - kind
                      - persistence
                      - durable
                      - full
                      - warnings
                required:
                  - status
                  - store
        "503":
          description: The store is down or read-only
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /metrics:
    get:
      operationId: getMetrics
      summary: Prometheus metrics
      security: []
      responses:
        "200":
          description: The metrics
          content:
            text/plain:
              schema:
                type: string
  /v1/jobs:
    post:
      operationId: submitJob
      summary: Submit a spec, as JSON or YAML
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SpecInput"
      parameters:
        - schema:
            type: string
          in: header
          name: prefer
          required: false
          description: wait=N holds the reply until the job ends, for up to N seconds
        - schema:
            type: string
            minLength: 1
          in: header
          name: idempotency-key
          required: false
          description: Sent again, it gives the same job. Up to 255 characters, bare or in quotes
      responses:
        "200":
          description: "With Prefer: wait, the job has ended"
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "202":
          description: Accepted
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "400":
          description: The body is not JSON or YAML
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: The spec is wrong or past a limit, or the Idempotency-Key came before with another
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    get:
      operationId: listJobs
      summary: List jobs, newest first
      parameters:
        - schema:
            type: string
            enum:
              - queued
              - running
              - succeeded
              - failed
              - cancelled
          in: query
          name: status
          required: false
        - schema:
            anyOf:
              - maxItems: 20
                type: array
                items:
                  type: string
              - type: string
          in: query
          name: label
          required: false
          description: key=value, or a key alone. If repeated, all must match
        - schema:
            default: 50
            type: integer
            minimum: 1
            maximum: 1000
          in: query
          name: limit
          required: false
        - schema:
            type: string
            pattern: ^\d{0,15}$
          in: query
          name: cursor
          required: false
      responses:
        "200":
          description: A page
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/JobPage"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}:
    get:
      operationId: getJob
      summary: Read a job, or wait for its end
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
        - schema:
            type: string
          in: header
          name: prefer
          required: false
          description: wait=N holds the reply until the job ends, for up to N seconds
      responses:
        "200":
          description: The job
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
    delete:
      operationId: deleteJob
      summary: Remove a job and its outputs, cancelling it if need be
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
      responses:
        "204":
          description: Removed
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}/cancel:
    post:
      operationId: cancelJob
      summary: Stop a job
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
      responses:
        "200":
          description: The job is cancelled
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Job"
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: The job had succeeded or failed
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}/events:
    get:
      operationId: watchJob
      summary: Follow a job to its end, as server-sent events
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
      responses:
        "200":
          description: Each event's data is the job without its spec
          content:
            text/event-stream:
              schema:
                type: string
        "204":
          description: "With Last-Event-ID: end, the client has had the last event"
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}/result:
    get:
      operationId: getResult
      summary: The answer with its error bars, the verdict, and the evidence
      parameters:
        - schema:
            default: json
            type: string
            enum:
              - json
              - csv
              - markdown
              - latex
              - text
              - answer-csv
          in: query
          name: format
          required: false
        - schema:
            type: string
          in: path
          name: id
          required: true
      responses:
        "200":
          description: The result
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Result"
            text/csv:
              schema:
                type: string
            text/markdown:
              schema:
                type: string
            text/x-tex:
              schema:
                type: string
            text/plain:
              schema:
                type: string
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: The job has not succeeded
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}/plots/{name}.svg:
    get:
      operationId: getPlot
      summary: A plot
      parameters:
        - schema:
            type: string
            maxLength: 200
          in: query
          name: unknown
          required: false
          description: By default solutions and values are of every unknown, and norms of the first
        - schema:
            type: string
          in: path
          name: id
          required: true
        - schema:
            type: string
            enum:
              - convergence
              - history
              - steps
              - work-precision
              - solution
              - space-time
              - values
          in: path
          name: name
          required: true
      responses:
        "200":
          description: The plot
          content:
            image/svg+xml:
              schema:
                type: string
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: The job has not succeeded
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}/schemes/{scheme}/runs/{run}/history:
    get:
      operationId: getHistory
      summary: A run's step sizes, norms and errors against time
      parameters:
        - schema:
            type: string
          in: path
          name: id
          required: true
        - schema:
            type: integer
            minimum: 0
          in: path
          name: scheme
          required: true
          description: Counted from 0
        - schema:
            type: integer
            minimum: 0
          in: path
          name: run
          required: true
          description: Counted from 0
      responses:
        "200":
          description: The history
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/History"
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: The job has not succeeded
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}/schemes/{scheme}/solution:
    get:
      operationId: getSolution
      summary: The field of a scheme's finest run
      parameters:
        - schema:
            type: number
          in: query
          name: time
          required: false
          description: One of output.times; by default the end
        - schema:
            type: string
            maxLength: 200
          in: query
          name: unknown
          required: false
          description: By default CSV and VTK hold every unknown, and JSON and NumPy the first
        - schema:
            default: json
            type: string
            enum:
              - json
              - csv
              - npy
              - vtk
          in: query
          name: format
          required: false
        - schema:
            type: string
          in: path
          name: id
          required: true
        - schema:
            type: integer
            minimum: 0
          in: path
          name: scheme
          required: true
          description: Counted from 0
      responses:
        "200":
          description: The field
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Field"
            text/csv:
              schema:
                type: string
            application/octet-stream:
              schema:
                type: string
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: The job has not succeeded
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/jobs/{id}/schemes/{scheme}/film:
    get:
      operationId: getFilm
      summary: One unknown at the output times, thinned to what a screen can show
      parameters:
        - schema:
            type: string
            maxLength: 200
          in: query
          name: unknown
          required: false
          description: By default the first
        - schema:
            type: string
          in: path
          name: id
          required: true
        - schema:
            type: integer
            minimum: 0
          in: path
          name: scheme
          required: true
          description: Counted from 0
      responses:
        "200":
          description: The frames
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Film"
        "404":
          description: "There is no such job: it expired, was deleted, or belongs to another key"
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "409":
          description: The job has not succeeded
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/validate:
    post:
      operationId: validateSpec
      summary: Check a spec and say what it would run, with no job
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/SpecInput"
      responses:
        "200":
          description: The spec is sound
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Validation"
        "400":
          description: The body is not JSON or YAML
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        "422":
          description: The spec is wrong or past a limit
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/presets:
    get:
      operationId: listPresets
      summary: List the ready specs
      responses:
        "200":
          description: The presets
          content:
            application/json:
              schema:
                type: object
                properties:
                  items:
                    type: array
                    items:
                      type: object
                      properties:
                        name:
                          type: string
                        title:
                          type: string
                        field:
                          type: string
                          description: Its shelf in the gallery
                        description:
                          type: string
                      required:
                        - name
                        - title
                        - field
                        - description
                required:
                  - items
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
  /v1/presets/{name}:
    get:
      operationId: getPreset
      summary: A ready spec, fit to submit
      parameters:
        - schema:
            type: string
          in: path
          name: name
          required: true
      responses:
        "200":
          description: The spec
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Spec"
        "404":
          description: There is no such preset
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
        default:
          description: 401 no valid key, 429 past a limit, 503 the store is down or full
          content:
            application/problem+json:
              schema:
                $ref: "#/components/schemas/Problem"
security:
  - apiKey: []
  - {}
